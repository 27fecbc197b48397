#include "currents/dives/inversion.h"

#include "base/banded.h"

#include <stdlib.h>
#include <string.h>

/* Over 20 km at the finest step, so only a false depth lies beyond. */
#define MOST_NODES 4096

/* m/s. The noise of a cell is measured once there are enough pairs of them. */
#define LOCK_NOISE 0.02
#define LEAST_CELL_NOISE 0.02
#define ASSUMED_CELL_NOISE 0.1
#define ENOUGH_PAIRS 100

/* Unmeasured, the current changes with depth like a random walk, by so many m/s in one metre. That
 * keeps the equations regular, and lets the error grow through a gap. */
#define WANDER 0.03

/* Lock shows the current of its own time, and the profile is to be that of the whole dive. So the
 * tide is an error. This is a shelf's: m/s rms in each component, and the radians a second of M2.
 */
#define TIDAL_SPEED 0.2
#define TIDAL_FREQUENCY 1.405e-4

/* A node is off by a twelfth of the profile's second difference, and by as much again since each
 * cell averages over its length. This is that, for one component. */
#define BEND_SHARE (M_SQRT1_2 / 6)

/* In (s/m)^2. Without lock, this holds one node near 0 until the mean current shifts them all. */
#define PIN 1e4

/* A node beyond the cells, as at the surface, is only extrapolated, and counts none of them. */
#define FEWEST_NEAREST 5

/* The tide's phase as a unit vector, summed over some shares of the dive's time. */
struct tide_sum {
    horizontal_sum phase;
    double time;
};

struct node {
    double cells;         /* the sum of their weights */
    double time;          /* the share of the dive for which the flow was measured here */
    double dwell;         /* the same, for the interval from here to the next node */
    uint64_t links;       /* ensembles whose cells span part of that interval */
    uint64_t nearest;     /* cells that lie nearer to it than to any other */
    bool has_lock;        /* in some ensemble with a cell here */
    double unlocked;      /* m from the nearest that has */
    struct tide_sum tide; /* while the flow was measured here, with lock */
};

/* Normal equations, in units of the variance of one cell. The matrix serves both components. */
struct equations {
    struct banded matrix;
    horizontal_sum *right;
};

struct inversion {
    double step;
    size_t count; /* of the nodes in use */
    struct node nodes[MOST_NODES];
    /* What the differences between an ensemble's cells say, and what their mean says with lock. */
    struct equations shear, lock;
    uint64_t locks;
    struct tide_sum tide_in_dive, tide_in_lock;
    double pair_squares, pairs; /* of cells that are two apart; adjoining ones overlap */
    horizontal_sum rights[2][MOST_NODES];
    horizontal_sum response[MOST_NODES]; /* of the solution to the mean current; it is real */
};

struct inversion *inversion_new(double step, double reach)
{
    struct inversion *inversion = calloc(1, sizeof *inversion);
    /* No step is shorter than a cell, so 255 of those all but fit. */
    size_t width = (size_t)fmin(ceil(reach / step) + 1, BANDED_WIDEST);
    if (!inversion)
        return NULL;
    inversion->step = step;
    inversion->shear = (struct equations){banded_new(MOST_NODES, width), inversion->rights[0]};
    inversion->lock = (struct equations){banded_new(MOST_NODES, width), inversion->rights[1]};
    if (inversion->shear.matrix.values && inversion->lock.matrix.values)
        return inversion;
    inversion_free(inversion);
    return NULL;
}

void inversion_free(struct inversion *inversion)
{
    if (!inversion)
        return;
    banded_free(&inversion->shear.matrix);
    banded_free(&inversion->lock.matrix);
    free(inversion);
}

static void clear_equations(struct equations *equations, size_t count)
{
    banded_clear(&equations->matrix, count);
    memset(equations->right, 0, count * sizeof *equations->right);
}

void inversion_clear(struct inversion *inversion)
{
    clear_equations(&inversion->shear, inversion->count);
    clear_equations(&inversion->lock, inversion->count);
    memset(inversion->nodes, 0, inversion->count * sizeof *inversion->nodes);
    inversion->count = inversion->locks = 0;
    inversion->pair_squares = inversion->pairs = 0;
    inversion->tide_in_dive = inversion->tide_in_lock = (struct tide_sum){0};
}

/* Between a node and the next. */
struct level {
    size_t node;
    double next_weight;
};

static struct level level_of(const struct inversion *inversion, float depth)
{
    double nodes = (double)depth / inversion->step;
    nodes = nodes > 0 ? LESSER(nodes, MOST_NODES - 2) : 0;
    return (struct level){(size_t)nodes, nodes - (double)(size_t)nodes};
}

static double cell_variance(const struct inversion *inversion)
{
    /* The difference has the noise of two cells, in two components. */
    return inversion->pairs < ENOUGH_PAIRS ? ASSUMED_CELL_NOISE * ASSUMED_CELL_NOISE
                                           : fmax(inversion->pair_squares / inversion->pairs / 4,
                                                  LEAST_CELL_NOISE * LEAST_CELL_NOISE);
}

static void measure_noise(struct inversion *inversion, const struct dive_ensemble *ensemble)
{
    const struct passing_cell *cells = ensemble->cells;
    for (size_t i = 1; i < ensemble->cell_count; i++) {
        size_t other = i > 1 && cells[i - 2].number + 2 == cells[i].number ? i - 2 : i - 1;
        if (cells[other].number + 2 != cells[i].number)
            continue;
        inversion->pair_squares +=
            squared_size((horizontal_sum)(cells[i].velocity - cells[other].velocity));
        inversion->pairs++;
    }
}

/* The mean of an ensemble's cells, as weights of the nodes from `first` on. */
struct cell_mean {
    size_t first, count;
    double weights[BANDED_WIDEST + 1];
    horizontal_sum velocity;
};

/* Adds the observation that the weighted nodes have that velocity. `weight` may be negative. */
static void observe(struct equations *equations, size_t first, const double *weights, size_t count,
                    horizontal_sum velocity, double weight)
{
    for (size_t i = 0; i < count; i++) {
        double *row = banded_row(&equations->matrix, first + i);
        for (size_t k = i; k < count; k++)
            row[k - i] += weight * weights[i] * weights[k];
        equations->right[first + i] += weight * weights[i] * velocity;
    }
}

static void add_cell(struct inversion *inversion, const struct passing_cell *cell, double share,
                     struct cell_mean *mean)
{
    struct level level = level_of(inversion, cell->depth);
    const double weights[2] = {1 - level.next_weight, level.next_weight};
    observe(&inversion->shear, level.node, weights, 2, (horizontal_sum)cell->velocity, 1);
    for (size_t i = 0; i < 2; i++)
        mean->weights[level.node - mean->first + i] += share * weights[i];
    inversion->nodes[level.node + (level.next_weight > 0.5)].nearest++;
    mean->velocity += share * (horizontal_sum)cell->velocity;
}

static void note_nodes(struct inversion *inversion, const struct cell_mean *mean, size_t cells,
                       bool locked)
{
    for (size_t i = 0; i < mean->count; i++) {
        struct node *node = &inversion->nodes[mean->first + i];
        node->cells += (double)cells * mean->weights[i];
        node->links += cells > 1 && i + 1 < mean->count;
        node->has_lock |= locked;
    }
    inversion->count = GREATER(inversion->count, mean->first + mean->count);
    inversion->locks += locked;
}

/* Each cell is observed as if the platform were at rest. Taking their mean out again leaves their
 * differences, which do not depend on its velocity. */
void inversion_add(struct inversion *inversion, const struct dive_ensemble *ensemble)
{
    size_t cells = ensemble->cell_count;
    bool locked = horizontal_known(ensemble->lock);
    if (cells < (locked ? 1U : 2U))
        return;
    size_t nearest = level_of(inversion, ensemble->cells->depth).node;
    size_t furthest = level_of(inversion, ensemble->cells[cells - 1].depth).node;
    struct cell_mean mean;
    mean.first = LESSER(nearest, furthest);
    mean.count = GREATER(nearest, furthest) + 2 - mean.first;
    mean.velocity = 0;
    if (mean.count > inversion->shear.matrix.width + 1)
        return;
    memset(mean.weights, 0, mean.count * sizeof *mean.weights);
    measure_noise(inversion, ensemble);
    for (size_t i = 0; i < cells; i++)
        add_cell(inversion, &ensemble->cells[i], 1 / (double)cells, &mean);
    observe(&inversion->shear, mean.first, mean.weights, mean.count, mean.velocity, -(double)cells);
    /* The noise so far serves for this weight, which spares a pass. */
    if (locked)
        observe(&inversion->lock, mean.first, mean.weights, mean.count,
                mean.velocity + (horizontal_sum)ensemble->lock,
                1 / (1 / (double)cells + LOCK_NOISE * LOCK_NOISE / cell_variance(inversion)));
    note_nodes(inversion, &mean, cells, locked);
}

/* In metres. If there is none, `top` lies below `bottom`. */
struct linked_depths {
    float top, bottom;
};

static struct linked_depths find_linked_depths(const struct inversion *inversion)
{
    struct linked_depths linked = {INFINITY, -INFINITY};
    for (size_t i = 0; i < inversion->count; i++) {
        if (inversion->nodes[i].links < ENOUGH_ENSEMBLES)
            continue;
        linked.bottom = (float)(((double)i + 0.5) * inversion->step);
        linked.top = fminf(linked.top, linked.bottom);
    }
    return linked;
}

/* Near the bed or the surface no cell passes, and the depth that was filled in may lie beyond the
 * water. The flow is then that of the last water which was seen, or of the instrument's own. */
static float depth_of_flow(const struct flight_point *point, struct linked_depths linked)
{
    float depth = point->depth + point->flow_below;
    return point->flow_is_filled ? fmaxf(fminf(depth, fmaxf(point->depth, linked.bottom)),
                                         fminf(point->depth, linked.top))
                                 : depth;
}

static void add_tide(struct tide_sum *sum, horizontal phase, double time)
{
    sum->phase += time * (horizontal_sum)phase;
    sum->time += time;
}

static void note_tide(struct inversion *inversion, struct node *node, const struct flight *flight,
                      size_t index)
{
    const struct flight_point *point = &flight_points(flight)[index];
    float radians = (float)(TIDAL_FREQUENCY * (point->seconds - flight_points(flight)->seconds));
    horizontal phase = horizontal_of(cosf(radians), sinf(radians));
    double weight = flight_weight(flight, index);
    add_tide(&inversion->tide_in_dive, phase, weight);
    if (horizontal_known(point->lock) && !point->flow_is_filled) {
        add_tide(&inversion->tide_in_lock, phase, weight);
        add_tide(&node->tide, phase, weight);
    }
}

/* Of the difference between the mean currents of those two times. */
static double tide_variance(struct tide_sum one, struct tide_sum other)
{
    return one.time > 0 && other.time > 0
               ? squared_size(TIDAL_SPEED * (one.phase / one.time - other.phase / other.time))
               : 0;
}

double inversion_follow(struct inversion *inversion, const struct flight *flight)
{
    struct linked_depths linked = find_linked_depths(inversion);
    for (size_t i = 0; i < flight_count(flight); i++) {
        struct level level = level_of(inversion, depth_of_flow(&flight_points(flight)[i], linked));
        struct node *node = &inversion->nodes[level.node];
        double weight = flight_weight(flight, i);
        node->time += weight * (1 - level.next_weight);
        node[1].time += weight * level.next_weight;
        node->dwell += weight;
        if (inversion_is_locked(inversion))
            note_tide(inversion, node, flight, i);
        inversion->count = GREATER(inversion->count, level.node + 2);
    }
    double largest = 0;
    double run = 0;
    for (const struct node *at = inversion->nodes; at < inversion->nodes + inversion->count; at++) {
        run = at->links >= ENOUGH_ENSEMBLES ? run + at->dwell : 0;
        largest = fmax(largest, run);
    }
    return largest;
}

bool inversion_is_locked(const struct inversion *inversion)
{
    return inversion->locks >= ENOUGH_ENSEMBLES;
}

size_t inversion_node_count(const struct inversion *inversion)
{
    return inversion->count;
}

/* Leaves all in the equations of the shear. */
static void complete_equations(struct inversion *inversion, double variance)
{
    struct equations *all = &inversion->shear;
    bool locked = inversion_is_locked(inversion);
    size_t busiest = 0;
    for (size_t i = 0; i < inversion->count; i++) {
        if (inversion->nodes[i].cells > inversion->nodes[busiest].cells)
            busiest = i;
        if (i > 0)
            observe(all, i - 1, (const double[]){1, -1}, 2, 0,
                    variance / (WANDER * WANDER * inversion->step));
        for (size_t k = 0; locked && k <= all->matrix.width; k++)
            banded_row(&all->matrix, i)[k] += banded_row(&inversion->lock.matrix, i)[k];
        all->right[i] += locked ? inversion->lock.right[i] : 0;
    }
    if (!locked)
        observe(all, busiest, (const double[]){1}, 1, 0, variance * PIN);
}

/* A false shear grows from where the profile is held: at the lock, or else at the mean depth. */
static void measure_from_reference(struct inversion *inversion)
{
    struct node *nodes = inversion->nodes;
    double mean = 0;
    double run = (double)INFINITY;
    for (size_t i = 0; i < inversion->count; i++) {
        mean += nodes[i].time * (double)i;
        nodes[i].unlocked = run = nodes[i].has_lock ? 0 : run + inversion->step;
    }
    for (size_t i = inversion->count; i-- > 0;)
        nodes[i].unlocked = run = inversion_is_locked(inversion)
                                      ? fmin(nodes[i].unlocked, run + inversion->step)
                                      : fabs((double)i - mean) * inversion->step;
}

/* A node without lock hangs on the next one that has it, and so shares its tide. */
static void spread_tide(struct inversion *inversion)
{
    struct node *nodes = inversion->nodes;
    for (size_t i = 1; i < inversion->count; i++)
        if (nodes[i].tide.time == 0)
            nodes[i].tide = nodes[i - 1].tide;
    for (size_t i = inversion->count; i-- > 1;)
        if (nodes[i - 1].tide.time == 0)
            nodes[i - 1].tide = nodes[i].tide;
}

/* The solution, averaged along the flight as the mean current is. */
struct path_mean {
    horizontal_sum velocity;
    double variance;
    double unlocked; /* m */
};

static struct path_mean average_along_flight(struct inversion *inversion, double variance)
{
    struct path_mean mean = {0};
    for (size_t i = 0; i < inversion->count; i++)
        inversion->response[i] = variance * inversion->nodes[i].time;
    banded_solve(&inversion->shear.matrix, inversion->count, inversion->response);
    for (size_t i = 0; i < inversion->count; i++) {
        mean.velocity += inversion->nodes[i].time * inversion->shear.right[i];
        mean.unlocked += inversion->nodes[i].time * inversion->nodes[i].unlocked;
        mean.variance += inversion->nodes[i].time * creal(inversion->response[i]);
    }
    return mean;
}

static int32_t count_cells(const struct node *node)
{
    return node->nearest < FEWEST_NEAREST ? 0 : (int32_t)fmin(node->cells, INT32_MAX);
}

static horizontal_sum current_of(const struct dive_node *node)
{
    return (horizontal_sum)horizontal_of(node->east, node->north);
}

/* Where the profile bends, straight lines between the nodes cannot follow it. */
static double bend_error(const struct dive_node *nodes, size_t count, size_t index)
{
    if (count < 3)
        return 0;
    const struct dive_node *at = &nodes[LESSER(GREATER(index, 1), count - 2)];
    return BEND_SHARE * cabs(current_of(at - 1) - 2 * current_of(at) + current_of(at + 1));
}

/* The variance of the errors that least squares knows nothing of. */
static double steady_variance(const struct inversion *inversion, const struct dive_node *nodes,
                              size_t index, struct steady_errors errors)
{
    const struct node *node = &inversion->nodes[index];
    double bias = errors.shear * node->unlocked;
    double bend = bend_error(nodes, inversion->count, index);
    double by_lock = fmax(errors.lock, COMPASS_ERROR * cabs(current_of(&nodes[index])));
    double variance = bias * bias + bend * bend;
    if (inversion_is_locked(inversion))
        variance += by_lock * by_lock + tide_variance(node->tide, inversion->tide_in_lock);
    return variance;
}

double inversion_solve(struct inversion *inversion, struct mean_current mean,
                       struct steady_errors errors, struct dive_node *nodes)
{
    struct banded *matrix = &inversion->shear.matrix;
    double variance = cell_variance(inversion);
    bool locked = inversion_is_locked(inversion);
    bool has_mean = !isnan(creal(mean.velocity));
    complete_equations(inversion, variance);
    if (!banded_factor(matrix, inversion->count))
        return NAN;
    banded_solve(matrix, inversion->count, inversion->shear.right);
    measure_from_reference(inversion);
    struct path_mean path = average_along_flight(inversion, variance);
    banded_invert(matrix, inversion->count);
    spread_tide(inversion);

    /* This part of the tide moves all nodes alike, so it adds to each variance and covariance. */
    double tide = tide_variance(inversion->tide_in_lock, inversion->tide_in_dive);
    horizontal_sum miss = has_mean ? mean.velocity - path.velocity : 0;
    double miss_variance = path.variance + tide + mean.uncertainty * mean.uncertainty;
    double explained = miss_variance + squared_size(errors.shear * path.unlocked);
    /* Either the lock or the mean current is worse than it should be, and nothing tells which. */
    double excess = locked && has_mean ? fmax(squared_size(miss) / 2 - explained, 0) : 0;
    for (size_t i = 0; i < inversion->count; i++) {
        double response = creal(inversion->response[i]) + tide;
        double gain = 1; /* the share of the miss that this node takes */
        double own = variance * *banded_row(matrix, i) + tide;
        if (locked)
            gain = has_mean ? response / miss_variance : 0;
        if (has_mean)
            own += gain * (gain * miss_variance - 2 * response);
        horizontal_sum current = inversion->shear.right[i] + gain * miss;
        nodes[i] = (struct dive_node){(float)creal(current), (float)cimag(current),
                                      (float)sqrt(fmax(own, 0) + excess),
                                      count_cells(&inversion->nodes[i])};
    }
    for (size_t i = 0; i < inversion->count; i++)
        nodes[i].uncertainty =
            hypotf(nodes[i].uncertainty, (float)sqrt(steady_variance(inversion, nodes, i, errors)));
    return sqrt(excess);
}

void inversion_remove_shear(const struct inversion *inversion, const struct dive_node *nodes,
                            struct flight *flight)
{
    struct linked_depths linked = find_linked_depths(inversion);
    horizontal_sum mean = 0;
    for (size_t i = 0; i < inversion->count; i++)
        mean += inversion->nodes[i].time * current_of(&nodes[i]);
    for (size_t i = 0; i < flight_count(flight); i++) {
        struct flight_point *point = &flight_points(flight)[i];
        struct level level = level_of(inversion, depth_of_flow(point, linked));
        point->flow -= (horizontal)((1 - level.next_weight) * current_of(&nodes[level.node]) +
                                    level.next_weight * current_of(&nodes[level.node + 1]) - mean);
    }
}
