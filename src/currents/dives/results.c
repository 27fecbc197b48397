#include "currents/dives/results.h"

#include "base/earth.h"
#include "base/log.h"
#include "currents/quality/tests.h"

/* The limits, which refusals.def tells to the user. Shares are of the dive. */
#define SHORTEST_TIME 300 /* s */
#define MOST_UNCOVERED 0.1
#define MOST_FAILED 0.1
#define FEWEST_FLOWS 0.2
#define LONGEST_GAP 0.25
#define LEAST_LINKED 0.9
#define LEAST_LOCKED 0.9 /* for positions without a mean current */
#define FEWEST_CELLS 10  /* of a node */

/* Uncertainties in m/s, above which a current is suspect, and a node is missing. */
#define SUSPECT_ERROR 0.05F
#define USELESS_ERROR 0.1F

/* The errors of a mean current: of the Doppler and the compass in m/s; of the fixes in metres; and
 * of the platform's velocity while nothing measured it, in m/s. */
#define INSTRUMENT_ERROR 0.02
#define FIX_ERROR 10
#define UNSEEN_SPEED 0.3

/* However many cells have lock, they and the bottom track differ by so many m/s, or by that share
 * of the speed through the water. */
#define LOCK_ERROR 0.01
#define SCALE_ERROR 0.01

/* In 1/s: the false shear that a Pathfinder on a glider may have. A cast turns, and so has none. */
#define SHEAR_BIAS 0.001

/* Degrees of latitude. Within those 11 km of a pole, north turns too much during a dive. */
#define NEAR_POLE 89.9

/* Seconds. One fix alone gives a dive its place, if it is no further off. */
#define NEAR_FIX 1800

static double duration_of(const struct dive *dive)
{
    return dive->end - dive->start;
}

static void find_place(struct dive *dive, struct dive_ties ties)
{
    double reach = fmax(NEAR_FIX, duration_of(dive));
    struct tie start = ties.start.uncovered <= reach ? ties.start : ties.end;
    struct tie end = ties.end.uncovered <= reach ? ties.end : ties.start;
    if (!(start.uncovered <= reach))
        return;
    dive->latitude = (start.latitude + end.latitude) / 2;
    dive->longitude = earth_wrap(start.longitude + earth_wrap(end.longitude - start.longitude) / 2);
}

static double uncovered_time(const struct dive_evidence *evidence)
{
    return evidence->ties.start.uncovered + evidence->ties.end.uncovered + evidence->unseen;
}

/* What stands against any use of the fixes. */
static enum refusal judge_ties(const struct dive *dive, const struct result_rules *rules,
                               const struct dive_evidence *evidence,
                               const struct flight_summary *flight)
{
    double uncovered = uncovered_time(evidence);
    if (isnan(uncovered))
        return REFUSAL_no_fix;
    if (rules->method->heading.north != NORTH_TRUE ||
        fmax(fabs(evidence->ties.start.latitude), fabs(evidence->ties.end.latitude)) > NEAR_POLE)
        return REFUSAL_north_not_true;
    if (duration_of(dive) < SHORTEST_TIME)
        return REFUSAL_too_short;
    if (uncovered > MOST_UNCOVERED * (duration_of(dive) - evidence->unseen + uncovered))
        return REFUSAL_time_not_covered;
    if (rules->doppler_is_wrong || flight->failed_share > MOST_FAILED)
        return REFUSAL_check_failed;
    return NOT_REFUSED;
}

static enum refusal judge_flow(const struct dive *dive, const struct flight_summary *flight)
{
    if (flight->flow_share < FEWEST_FLOWS || isnan(creal(flight->mean_flow)))
        return REFUSAL_too_few_cells;
    return flight->longest_gap > LONGEST_GAP * duration_of(dive) ? REFUSAL_gap_too_long
                                                                 : NOT_REFUSED;
}

/* Then cells that a Pathfinder has shrunk may pass. */
static bool lacks_percent_good(const struct currents_method *method)
{
    return method->family == PD0_PATHFINDER &&
           (method->qc.rules[QC_percent_good].not_run || !method->qc.every_beam);
}

static bool user_loosened_percent_good(const struct currents_method *method)
{
    const struct qc_settings *given = &method->options.qc;
    return lacks_percent_good(method) &&
           (given->off[QC_percent_good] || given->given[QC_percent_good][LIMIT_suspect]);
}

static int8_t grade(const struct currents_method *method, float east, float north,
                    float uncertainty, bool in_doubt)
{
    const struct qc_rule *rule = &method->qc.rules[QC_speed];
    double speed = rule->not_run ? 0 : (double)horizontal_size(horizontal_of(east, north));
    if (speed > rule->limits[LIMIT_fail])
        return QC_FAIL;
    return in_doubt || uncertainty > SUSPECT_ERROR || speed > rule->limits[LIMIT_suspect] ||
                   lacks_percent_good(method)
               ? QC_SUSPECT
               : QC_PASS;
}

/* In metres. Across a gap the flow is taken to change evenly, but it may have done so at any time.
 */
static double gap_error(const struct flight *flight)
{
    const struct flight_point *points = flight_points(flight);
    const struct flight_point *before = NULL;
    double squares = 0;
    for (const struct flight_point *at = points; at < points + flight_count(flight); at++) {
        if (at->flow_is_filled)
            continue;
        if (before) {
            horizontal turn = before + 1 < at ? at->ahead * conjf(before->ahead) : 1;
            squares += squared_size((at->seconds - before->seconds) / 2 *
                                    (horizontal_sum)(at->flow - turn * before->flow));
        }
        before = at;
    }
    return sqrt(squares / 2);
}

static struct mean_current find_mean_current(const struct dive *dive,
                                             const struct dive_evidence *evidence,
                                             const struct flight_summary *flight)
{
    double seconds = duration_of(dive);
    if (dive->current_refusal)
        return (struct mean_current){(horizontal_sum)NO_HORIZONTAL, NAN};
    double metres = hypot(hypot(FIX_ERROR, UNSEEN_SPEED * uncovered_time(evidence)),
                          gap_error(&evidence->flight));
    double instrument = fmax(INSTRUMENT_ERROR, COMPASS_ERROR * cabs(flight->mean_flow));
    return (struct mean_current){ties_displacement(evidence->ties) / seconds + flight->mean_flow,
                                 hypot(instrument, metres / seconds)};
}

static void add_waypoints(struct dives *dives, struct dive *dive, const struct result_rules *rules,
                          struct dive_evidence *evidence, horizontal_sum current)
{
    size_t stride = GREATER(rules->waypoint_stride >> evidence->flight.halvings, 1);
    dive->origin_latitude = evidence->ties.start.latitude;
    dive->origin_longitude = evidence->ties.start.longitude;
    dive->first_waypoint = dives->waypoints.length / sizeof(struct waypoint);
    dive->misclosure =
        (float)flight_reckon(&evidence->flight, evidence->ties, current, stride, &dives->waypoints);
    dive->waypoint_count = dives->waypoints.length / sizeof(struct waypoint) - dive->first_waypoint;
}

static enum refusal judge_shear(const struct dive *dive, const struct result_rules *rules,
                                bool locked)
{
    if (user_loosened_percent_good(rules->method))
        return REFUSAL_percent_good_loosened;
    if (rules->doppler_is_wrong || (!locked && dive->current_refusal == REFUSAL_check_failed))
        return REFUSAL_check_failed;
    if (locked)
        return NOT_REFUSED;
    if ((double)dive->linked_share < LEAST_LINKED)
        return REFUSAL_shear_not_measured;
    return dive->current_refusal ? REFUSAL_no_reference : NOT_REFUSED;
}

/* Returns how many there are down to the last that is given. */
static size_t grade_nodes(struct dive_node *nodes, size_t count,
                          const struct currents_method *method, bool in_doubt)
{
    size_t given = 0;
    for (size_t i = 0; i < count; i++) {
        struct dive_node *node = &nodes[i];
        if (node->cells >= FEWEST_CELLS && node->uncertainty <= USELESS_ERROR) {
            node->flag = grade(method, node->east, node->north, node->uncertainty, in_doubt);
            given = i + 1;
        } else {
            *node = NO_NODE;
        }
    }
    return given;
}

/* It also takes the shear out of the flight. */
static void add_profile(struct dives *dives, struct dive *dive,
                        const struct currents_method *method, struct dive_evidence *evidence,
                        const struct flight_summary *flight, struct mean_current mean)
{
    struct inversion *inversion = evidence->inversion;
    size_t count = inversion_node_count(inversion);
    bool is_cast = method_is_on_a_wire(method);
    struct dive_node *nodes =
        (struct dive_node *)buffer_reserve(&dives->nodes, count * sizeof *nodes);
    if (!nodes)
        return;
    if ((double)dive->linked_share < LEAST_LINKED)
        mean.velocity = (horizontal_sum)NO_HORIZONTAL;
    const struct steady_errors errors = {is_cast ? 0 : SHEAR_BIAS,
                                         fmax(LOCK_ERROR, SCALE_ERROR * cabs(flight->mean_flow))};
    double disagreement = inversion_solve(inversion, mean, errors, nodes);
    if (!isnan(disagreement) && !isnan(creal(mean.velocity))) {
        inversion_remove_shear(inversion, nodes, &evidence->flight);
        dive->lock_disagrees = disagreement > (double)SUSPECT_ERROR;
        dive->lock_agrees = inversion_is_locked(inversion) && !dive->lock_disagrees;
    }
    /* An Explorer was seen to have five times that bias. */
    bool bias_unknown =
        !is_cast && !inversion_is_locked(inversion) && method->family != PD0_PATHFINDER;
    dive->first_node = dives->nodes.length / sizeof *nodes;
    dive->node_count = isnan(disagreement) ? 0 : grade_nodes(nodes, count, method, bias_unknown);
    dives->nodes.length += dive->node_count * sizeof *nodes;
    if (dive->node_count == 0)
        dive->profile_refusal = REFUSAL_too_uncertain;
}

static struct dive start_dive(const struct dive_evidence *evidence)
{
    const struct flight_point *points = flight_points(&evidence->flight);
    double end = points[flight_count(&evidence->flight) - 1].seconds;
    struct dive dive = {evidence->first_row,
                        evidence->last_row,
                        points->seconds,
                        end,
                        (points->seconds + end) / 2,
                        NAN,
                        NAN,
                        evidence->deepest,
                        .flag = QC_MISSING,
                        .misclosure = NAN};
    find_place(&dive, evidence->ties);
    return dive;
}

void results_add(struct dives *dives, const struct result_rules *rules,
                 struct dive_evidence *evidence)
{
    struct dive dive = start_dive(evidence);
    struct flight_summary flight = flight_complete(&evidence->flight);
    enum refusal of_ties = judge_ties(&dive, rules, evidence, &flight);
    dive.locked_share = (float)flight.locked_share;
    dive.linked_share = (float)inversion_follow(evidence->inversion, &evidence->flight);
    dive.current_refusal = (int8_t)(of_ties ? of_ties : judge_flow(&dive, &flight));
    dive.profile_refusal =
        (int8_t)judge_shear(&dive, rules, inversion_is_locked(evidence->inversion));

    struct mean_current mean = find_mean_current(&dive, evidence, &flight);
    if (!dive.profile_refusal)
        add_profile(dives, &dive, rules->method, evidence, &flight, mean);
    if (!dive.current_refusal || (!of_ties && flight.locked_share >= LEAST_LOCKED))
        add_waypoints(dives, &dive, rules, evidence, mean.velocity);
    dive.east = (float)creal(mean.velocity);
    dive.north = (float)cimag(mean.velocity);
    dive.uncertainty = (float)mean.uncertainty;
    if (!dive.current_refusal) {
        dive.flag = grade(rules->method, dive.east, dive.north, dive.uncertainty, false);
        dive.on_doubtful_fix = evidence->ties.start.is_doubtful || evidence->ties.end.is_doubtful;
    }
    dives->depths = GREATER(dives->depths, inversion_node_count(evidence->inversion));
    buffer_append(&dives->list, &dive, sizeof dive);
}

static void doubt_flag(int8_t *flag)
{
    if (*flag == QC_PASS)
        *flag = QC_SUSPECT;
}

static void doubt_dive(struct dives *dives, size_t index)
{
    struct dive *dive = (struct dive *)dives->list.data + index;
    doubt_flag(&dive->flag);
    for (size_t i = dive->first_node; i < dive->first_node + dive->node_count; i++)
        doubt_flag(&((struct dive_node *)dives->nodes.data)[i].flag);
}

/* Where lock mostly disagrees, the heading is the likely cause, and spoils the other dives too. */
void results_doubt(struct dives *dives)
{
    size_t agreeing = 0;
    size_t disagreeing = 0;
    size_t doubtful = 0;
    for (size_t i = 0; i < dives_count(dives); i++) {
        const struct dive *dive = dives_at(dives, i);
        doubtful += dive->on_doubtful_fix;
        agreeing += dive->lock_agrees;
        disagreeing += dive->lock_disagrees && !dive->on_doubtful_fix;
    }
    for (size_t i = 0; i < dives_count(dives); i++) {
        const struct dive *dive = dives_at(dives, i);
        if (!dive->lock_agrees &&
            (dive->on_doubtful_fix || dive->lock_disagrees || disagreeing > agreeing))
            doubt_dive(dives, i);
    }
    if (doubtful > 0)
        diagnose_fully(
            (struct diagnostic){DIAG_dives_in_doubt, .count = doubtful, .topic = "fixes"},
            "the track repeats a position from before a dive, or jumps to its last one at the "
            "surface, so the fixes of %zu dive%s are in doubt",
            doubtful, plural(doubtful));
    if (disagreeing > 0)
        diagnose_fully(
            (struct diagnostic){DIAG_dives_in_doubt, .count = disagreeing, .topic = "lock"},
            "bottom lock disagrees with the mean current in %zu of the %zu dive%s with both%s; "
            "check the heading and the fixes",
            disagreeing, agreeing + disagreeing, plural(agreeing + disagreeing),
            disagreeing > agreeing ? ", so dives without lock are suspect too" : "");
}

static void report_refusals(const size_t counts[REFUSALS], size_t dives, enum diagnostic_code code,
                            const char *what)
{
    for (enum refusal refusal = NOT_REFUSED + 1; refusal < REFUSALS; refusal++)
        if (counts[refusal] > 0)
            diagnose_fully((struct diagnostic){code, .count = counts[refusal],
                                               .topic = refusal_rows[refusal].name},
                           "%zu of %zu dive%s %s no %s, because %s", counts[refusal], dives,
                           plural(dives), counts[refusal] == 1 ? "has" : "have", what,
                           refusal_rows[refusal].cause);
}

void results_report(const struct dives *dives)
{
    const struct refusal_counts counts = dives_count_refusals(dives);
    size_t count = dives_count(dives);
    if (dives_give_currents(dives))
        diagnose_fully((struct diagnostic){DIAG_dives_found, .count = count},
                       "found %zu dive%s: %zu with a mean current, and %zu with a profile", count,
                       plural(count), counts.of_currents[NOT_REFUSED],
                       counts.of_profiles[NOT_REFUSED]);
    report_refusals(counts.of_currents, count, DIAG_dive_current_refused, "mean current");
    report_refusals(counts.of_profiles, count, DIAG_dive_profile_refused, "profile");
}
