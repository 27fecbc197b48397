#include "currents/dives/cutting.h"

#include "base/log.h"
#include "currents/dives/afloat.h"
#include "currents/dives/results.h"

#include <stdlib.h>

/* A step between ensembles is a pause if it is longer than both so many seconds and usual steps. */
#define SHORTEST_PAUSE 30
#define STEPS_IN_A_PAUSE 3

/* Seconds in which a crew can take an instrument on deck, and put it back. */
#define SHORTEST_TURNAROUND 300

/* Seconds. A clock that runs back by more starts another recording. */
#define LARGEST_SETBACK 60

/* Metres by which a depth that was stale may catch up. A longer leap is a fault of the sensor. */
#define LONGEST_LEAP 20

/* 12 MB of them. In a longer recording, a position may be interpolated between two. */
#define MOST_WAYPOINTS MIB

/* True distances exceed the recorded ones by less, whatever the speed of sound. */
#define LARGEST_STRETCH 1.2

static const struct diver {
    /* m. It counts as surfaced down to here, or to the depth that it reads afloat. A dive goes as
     * much deeper again, which leaves out waves and a cast's soak. */
    float surface;
    double node_step;            /* m, unless the cells are longer */
    double top_climb, top_speed; /* m/s; the second is at the surface */
    bool is_steered;
} divers[] = {
    [PLATFORM_GLIDER] = {1, 5, 0.5, 3, true},
    [PLATFORM_AUV] = {1, 5, 2, 6, true},
    [PLATFORM_ROV] = {1, 5, 2, 6, true},
    [PLATFORM_LOWERED] = {10, 10, 2, 6, false},
};

struct dive_cutter {
    const struct diver *diver;
    struct tie_rules tie_rules;
    struct result_rules result_rules;
    struct dives *dives;
    double longest_step; /* seconds, that is no pause */
    double last_seconds; /* of any ensemble; minus infinity at first, like the next */
    double last_end;     /* of the dive before */
    float last_depth;    /* of any ensemble; NAN at first */
    float surface;       /* m; it counts as surfaced down to here */

    bool is_open; /* the rest is of a dive that may go on */
    struct dive_evidence evidence;
    struct dive_end start;
    struct flight_point last_deep;
    bool surfaced;       /* it was seen to, since then */
    double unseen_since; /* seconds, likewise */
};

bool dives_can_be_cut(const struct currents_plan *plan, const struct recording_view *view)
{
    if (!plan->derives || !view->survey->context.track ||
        !platform_dives(plan->method->options.platform))
        return false;
    if (depth_follows(&plan->method->depth))
        return true;
    diagnose_fully((struct diagnostic){DIAG_no_dives, .topic = "depth"},
                   "nothing measures the depth, so no dive can be found; if the track has it, give "
                   "'depth_source: track' under deployment");
    return false;
}

struct dive_cutter *dive_cutter_new(struct currents_plan *plan, const struct recording_view *view)
{
    const struct currents_method *method = plan->method;
    const struct currents_options *options = &method->options;
    const struct diver *diver = &divers[options->platform];
    double cell = view_cell_length(view);
    struct dive_cutter *cutter = malloc(sizeof *cutter);
    if (!cutter)
        return NULL;
    plan->dives.node_step = fmax(diver->node_step, cell);
    *cutter = (struct dive_cutter){
        diver,
        {view->fixes, view->survey->context.track,
         method_is_on_a_wire(method) || options->corrections.track_under_water, diver->top_speed},
        {method,
         plan->checks.at[CHECK_vertical_velocity].failed &&
             !(options->accepted >> CHECK_vertical_velocity & 1),
         (size_t)(view->survey->ensembles / MOST_WAYPOINTS + 1)},
        &plan->dives,
        .longest_step = fmax(SHORTEST_PAUSE, STEPS_IN_A_PAUSE * method->usual_step),
        .last_seconds = -(double)INFINITY,
        .last_end = -(double)INFINITY,
        .last_depth = NAN,
        .evidence.inversion =
            inversion_new(plan->dives.node_step, LARGEST_STRETCH * cell * (double)method->cells),
    };
    bool failed = !cutter->evidence.inversion;
    cutter->surface = fmaxf(
        diver->surface, (float)afloat_find_depth(&cutter->tie_rules, &method->logbook, &failed));
    if (!failed)
        return cutter;
    dive_cutter_free(cutter);
    return NULL;
}

void dive_cutter_free(struct dive_cutter *cutter)
{
    if (!cutter)
        return;
    inversion_free(cutter->evidence.inversion);
    buffer_free(&cutter->evidence.flight.points);
    free(cutter);
}

static struct dive_end end_so_far(const struct dive_cutter *cutter, double beyond)
{
    return (struct dive_end){cutter->last_deep.seconds, cutter->last_deep.depth, beyond};
}

static float shallowest_dive(const struct dive_cutter *cutter)
{
    return cutter->surface + cutter->diver->surface;
}

/* The ship's position is the instrument's only near the surface. So if a cast is recorded from or
 * to a greater depth, the seconds that the winch needs for the rest count as unseen. */
static double time_on_wire(const struct dive_cutter *cutter, float depth)
{
    return method_is_on_a_wire(cutter->result_rules.method)
               ? fmax((double)(depth - shallowest_dive(cutter)), 0) / cutter->diver->top_climb
               : 0;
}

/* `next_start` may be infinite. */
static void close_dive(struct dive_cutter *cutter, double next_start)
{
    struct dive_evidence *evidence = &cutter->evidence;
    if (!cutter->is_open)
        return;
    cutter->is_open = false;
    flight_end_with(&evidence->flight, &cutter->last_deep);
    if (flight_count(&evidence->flight) < 2 || evidence->deepest < shallowest_dive(cutter))
        return;
    cutter->last_end = cutter->last_deep.seconds;
    evidence->ties = ties_make(&cutter->tie_rules, cutter->start, end_so_far(cutter, next_start));
    evidence->ties.start.uncovered += time_on_wire(cutter, cutter->start.depth);
    evidence->ties.end.uncovered += time_on_wire(cutter, cutter->last_deep.depth);
    results_add(cutter->dives, &cutter->result_rules, evidence);
}

static void open_dive(struct dive_cutter *cutter, const struct dive_ensemble *ensemble)
{
    struct dive_evidence *evidence = &cutter->evidence;
    flight_clear(&evidence->flight);
    inversion_clear(evidence->inversion);
    *evidence =
        (struct dive_evidence){evidence->flight, evidence->inversion, .first_row = ensemble->row};
    cutter->start = (struct dive_end){ensemble->seconds, ensemble->depth, cutter->last_end};
    cutter->unseen_since = 0;
    cutter->is_open = true;
}

/* It may also have come up unseen, in a pause that was long enough. A track that is measured
 * throughout has rows either way, so there the pause must be one between two deployments. */
static bool had_a_fix(const struct dive_cutter *cutter, const struct dive_ensemble *next)
{
    float metres = cutter->last_deep.depth + next->depth - 2 * cutter->surface;
    double shortest = fmax((double)metres / cutter->diver->top_climb,
                           cutter->tie_rules.measured_throughout ? SHORTEST_TURNAROUND : 0);
    struct dive_end end = end_so_far(cutter, next->seconds);
    end.depth = fminf(end.depth, next->depth);
    return (cutter->surfaced || cutter->unseen_since > shortest) &&
           ties_find_fix(&cutter->tie_rules, cutter->start, end);
}

static void add_deep(struct dive_cutter *cutter, const struct dive_ensemble *ensemble)
{
    struct dive_evidence *evidence = &cutter->evidence;
    if (cutter->is_open && had_a_fix(cutter, ensemble))
        close_dive(cutter, ensemble->seconds);
    if (!cutter->is_open)
        open_dive(cutter, ensemble);
    flight_point_read(&cutter->last_deep, ensemble, cutter->diver->is_steered);
    flight_add(&evidence->flight, &cutter->last_deep);
    inversion_add(evidence->inversion, ensemble);
    evidence->unseen += cutter->unseen_since;
    evidence->last_row = ensemble->row;
    evidence->deepest = fmaxf(evidence->deepest, ensemble->depth);
    cutter->unseen_since = 0;
    cutter->surfaced = false;
}

void dive_cutter_add(struct dive_cutter *cutter, const struct dive_ensemble *ensemble)
{
    double step = ensemble->seconds - cutter->last_seconds;
    if (isnan(step) || isnan(ensemble->depth))
        return;
    float leap = fabsf(ensemble->depth - cutter->last_depth);
    cutter->last_depth = ensemble->depth;
    if ((double)leap > LONGEST_LEAP + cutter->diver->top_climb * fabs(step))
        return;
    if (step < -LARGEST_SETBACK) {
        close_dive(cutter, (double)INFINITY);
        cutter->last_end = -(double)INFINITY;
    } else if (step <= 0) {
        return;
    }
    cutter->last_seconds = ensemble->seconds;
    bool is_deep = ensemble->depth > cutter->surface;
    /* At the surface it does not fly, so a lack of cells there cannot be filled in. */
    if (step > cutter->longest_step || (!is_deep && ensemble->cell_count == 0))
        cutter->unseen_since += step;
    if (is_deep) {
        add_deep(cutter, ensemble);
    } else if (cutter->is_open) {
        /* If no fix comes, the dive goes on, and this is part of it. */
        struct flight_point point;
        flight_point_read(&point, ensemble, cutter->diver->is_steered);
        cutter->surfaced = true;
        flight_add(&cutter->evidence.flight, &point);
    }
}

bool dive_cutter_finish(struct dive_cutter *cutter)
{
    const struct dives *dives = cutter->dives;
    close_dive(cutter, (double)INFINITY);
    if (cutter->evidence.flight.points.failed || dives->list.failed || dives->nodes.failed ||
        dives->waypoints.failed)
        return false;
    if (dives_count(dives) == 0)
        diagnose_fully((struct diagnostic){DIAG_no_dives, .topic = "shallow"},
                       "the instrument does not stay below %.3g m, so the recording holds no dive",
                       (double)shallowest_dive(cutter));
    results_doubt(cutter->dives);
    results_report(dives);
    return true;
}
