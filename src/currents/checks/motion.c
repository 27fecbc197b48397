/* Where a check fails, it is made again with each setting changed in turn, so that its warning can
 * name one that is known to settle it. */
#include "currents/checks/motion.h"

#include "currents/checks/legs.h"

#define FEWEST_LEGS 4
#define COURSE_LIMIT 5.0   /* degrees */
#define ERRATIC_LIMIT 15.0 /* degrees, that a quarter of the legs exceed beyond their noise */
#define SPEED_LIMIT 0.05
#define CLIMB_LIMIT 0.2

struct verdicts {
    struct check at[CHECK_VERTICAL_VELOCITY + 1];
    bool erratic; /* the course is off by no steady angle */
};

static struct check judge_speed(struct numbers *ratios)
{
    if (numbers_count(ratios) < FEWEST_LEGS)
        return (struct check){0};
    return check_judge(
        (struct evidence){numbers_median(ratios), 1, numbers_error(ratios), SPEED_LIMIT});
}

/* The slope of a line through the origin, so that steep climbs count most. */
static struct check judge_climbs(const struct climbs *climbs)
{
    if (climbs->count < FEWEST_LEGS)
        return (struct check){0};
    double slope = climbs->dw / climbs->dd;
    double variance = fmax(0, climbs->ww - slope * climbs->dw) / (climbs->count - 1);
    return check_judge((struct evidence){slope, 1, sqrt(variance / climbs->dd), CLIMB_LIMIT});
}

static struct check judge_course(struct legs *legs, bool *erratic)
{
    size_t count = numbers_count(&legs->turns);
    const double *turns = (const double *)legs->turns.values.data;
    struct numbers about_mean = numbers_start(legs->turns.failed);
    struct numbers sizes = numbers_start(legs->turns.failed);
    double sum[2] = {0, 0};
    if (count < FEWEST_LEGS)
        return (struct check){0};
    for (size_t i = 0; i < count; i++) {
        sum[0] += sin(turns[i] * RADIANS_PER_DEGREE);
        sum[1] += cos(turns[i] * RADIANS_PER_DEGREE);
    }
    double mean = atan2(sum[0], sum[1]) / RADIANS_PER_DEGREE;
    for (size_t i = 0; i < count; i++) {
        numbers_add(&about_mean, remainder(turns[i] - mean, 360));
        numbers_add(&sizes, fabs(turns[i]));
    }
    struct check check =
        check_judge((struct evidence){remainder(mean + numbers_median(&about_mean), 360), 0,
                                      numbers_error(&about_mean), COURSE_LIMIT});
    /* The noise of a GPS is the same along a leg as across it; that of a heading is not. */
    double noise =
        numbers_scatter(&legs->ratios) / numbers_median(&legs->ratios) / RADIANS_PER_DEGREE;
    double limit = ERRATIC_LIMIT + 2 * noise;
    double size = numbers_quantile(&sizes, 0.75);
    *erratic = numbers_scatter(&about_mean) > limit || (!check.failed && size > limit);
    if (*erratic && !check.failed && count >= (size_t)2 * FEWEST_LEGS)
        check = check_judge((struct evidence){.value = size, .limit = limit});
    /* No one turn would then make it pass. */
    *erratic |= 2 * numbers_error(&about_mean) > COURSE_LIMIT;
    numbers_take_median(&about_mean);
    numbers_take_median(&sizes);
    return check;
}

static struct verdicts judge(const struct currents_plan *plan, const struct currents_method *method,
                             const struct pd0_survey *survey, bool *failed)
{
    struct verdicts verdicts = {0};
    struct legs legs = legs_measure(plan, method, survey, failed);
    verdicts.at[CHECK_COURSE] = judge_course(&legs, &verdicts.erratic);
    verdicts.at[CHECK_SPEED] = judge_speed(&legs.ratios);
    verdicts.at[CHECK_VERTICAL_VELOCITY] = judge_climbs(&legs.by_bottom);
    /* The water is the weaker witness: it may rise or sink itself. */
    if (!verdicts.at[CHECK_VERTICAL_VELOCITY].made)
        verdicts.at[CHECK_VERTICAL_VELOCITY] = judge_climbs(&legs.by_water);
    legs_free(&legs);
    return verdicts;
}

#define FOR(check) (1U << (check))
#define FOR_ANY (FOR(CHECK_COURSE) | FOR(CHECK_SPEED) | FOR(CHECK_VERTICAL_VELOCITY))
#define FOR_SCALE (FOR(CHECK_SPEED) | FOR(CHECK_VERTICAL_VELOCITY))

/* clang-format off */
static const struct remedy {
    unsigned checks; /* that it can settle */
    const char *cause, *line;
    enum heading_source heading_source;
    enum tilts_applied tilts_applied;
    int facing; /* 1 up, -1 down */
    double beam_angle;
} remedies[] = {
    {FOR(CHECK_COURSE), "the heading from navigation is wrong", "heading_source: compass",
     .heading_source = HEADING_COMPASS},
    {FOR(CHECK_COURSE), "the compass is wrong", "heading_source: navigation",
     .heading_source = HEADING_NAVIGATION},
    {FOR_SCALE, "pitch and roll were never applied", "tilts_applied: false",
     .tilts_applied = TILTS_NOT_APPLIED},
    {FOR_SCALE, "pitch and roll are applied twice", "tilts_applied: true",
     .tilts_applied = TILTS_APPLIED},
    {FOR_ANY, "the head faces down", "orientation: down", .facing = -1},
    {FOR_ANY, "the head faces up", "orientation: up", .facing = 1},
    {FOR_SCALE, "the beam angle is wrong", "beam_angle: 30", .beam_angle = 30},
    {FOR_SCALE, "the beam angle is wrong", "beam_angle: 20", .beam_angle = 20},
    {FOR_SCALE, "the beam angle is wrong", "beam_angle: 25", .beam_angle = 25},
    {FOR_SCALE, "the beam angle is wrong", "beam_angle: 15", .beam_angle = 15},
};
/* clang-format on */

/* False if the remedy does not apply to the recording. */
static bool apply(const struct remedy *remedy, struct currents_method *method,
                  const struct recording_view *view)
{
    struct currents_options *options = &method->options;
    if (remedy->heading_source) {
        bool of_ship = method->heading.origin == HEADING_OF_SHIP;
        options->corrections.heading_source = remedy->heading_source;
        /* A compass needs its declination, and a gyro none. */
        options->declination = of_ship ? heading_typical_igrf(view, options) : 0;
        method->heading = heading_choose(view, options);
        return view->survey->ship_headings > 0 && !method->heading.repeated &&
               of_ship == (remedy->heading_source == HEADING_COMPASS);
    }
    if (remedy->tilts_applied)
        options->corrections.tilts_applied = remedy->tilts_applied;
    if (remedy->facing) {
        options->orientation_given = true;
        options->facing_up = remedy->facing > 0;
    }
    if (remedy->beam_angle > 0)
        method->head = head_choose(view->survey, remedy->beam_angle);
    return true;
}

/* For each failed check, the remedy that brings it nearest to its ideal and passes; or NULL. */
static void try_remedies(const struct remedy *found[], const struct checks *checks,
                         const struct currents_plan *plan, const struct recording_view *view,
                         bool *failed)
{
    double misses[] = {INFINITY, INFINITY, INFINITY};
    unsigned wanted = 0;
    for (size_t id = 0; id < COUNT_OF(misses); id++)
        wanted |= checks->at[id].failed ? FOR(id) : 0;
    for (const struct remedy *remedy = remedies; remedy < remedies + COUNT_OF(remedies); remedy++) {
        struct currents_method method = *plan->method;
        if (!(remedy->checks & wanted) || !apply(remedy, &method, view))
            continue;
        struct verdicts after = judge(plan, &method, view->survey, failed);
        for (size_t id = 0; id < COUNT_OF(misses); id++) {
            double miss = fabs(after.at[id].value - (id == CHECK_COURSE ? 0 : 1));
            if (remedy->checks & FOR(id) && after.at[id].made && !after.at[id].failed &&
                miss < misses[id]) {
                misses[id] = miss;
                found[id] = remedy;
            }
        }
    }
}

static void explain_remedy(struct check *check, const struct remedy *remedy)
{
    check_explain(check, "probably %s, and '%s'", remedy->cause, remedy->line);
    if (remedy->heading_source)
        check_explain(check, " with 'magnetic_declination: %s'",
                      remedy->heading_source == HEADING_COMPASS ? "igrf" : "0");
    check_explain(check, " under deployment would settle it");
}

/* To a tenth of a degree, and never -0. */
static double turn_back(double angle, const struct check *course)
{
    return round(10 * remainder(angle - course->value, 360)) / 10 + 0;
}

static void explain_steady_turn(struct check *check, const struct currents_method *method,
                                const struct recording_view *view)
{
    const struct heading_method *heading = &method->heading;
    const struct pd0_batch *sample = &view->survey->sample.batch;
    const struct pd0_setup *setup = &sample->rows[sample->count / 2].setup;
    double declination = heading->declination;
    if (isnan(declination))
        declination = heading->biased ? setup->bias / 100.0 : 0;
    declination = turn_back(declination, check);
    double alignment = isnan(heading->alignment) ? setup->alignment / 100.0 : heading->alignment;
    double igrf = heading_typical_igrf(view, &method->options);
    bool compass = heading->origin == HEADING_OF_COMPASS;
    if (compass && !heading->igrf && fabs(declination - igrf) <= COURSE_LIMIT)
        check_explain(check,
                      "the compass lacks its declination, and 'magnetic_declination: igrf' under "
                      "deployment would settle it");
    else if (compass)
        check_explain(check,
                      "the declination by IGRF is %.1f, so either the bed moves, as a river's may, "
                      "which no key can settle, or the compass has a deviation, and then "
                      "'magnetic_declination: %.1f' under deployment would settle it",
                      igrf, declination);
    else
        check_explain(check,
                      "probably the heading alignment or the declination is wrong, and "
                      "'heading_alignment: %.1f' or 'magnetic_declination: %.1f' under deployment "
                      "would settle it",
                      turn_back(alignment, check), declination);
}

static void explain_course(struct check *check, bool erratic, const struct remedy *remedy,
                           const struct currents_method *method, const struct recording_view *view)
{
    /* A small turn on a straight course is explained as well by several causes. */
    const double small = 20;
    if (erratic)
        check_explain(check,
                      "bottom track strays from the GPS course by some %.0f degrees, and "
                      "not steadily; ",
                      fabs(check->value));
    else
        check_explain(check, "bottom track runs %.1f degrees to the %s of the GPS course; ",
                      fabs(check->value), check->value < 0 ? "left" : "right");
    if (remedy && (erratic || fabs(check->value) > small))
        explain_remedy(check, remedy);
    else if (erratic || method->heading.north == NORTH_UNMEASURED)
        check_explain(check, "probably the heading is frozen or disturbed, which only another "
                             "'heading_source' under deployment could settle; or else the bed "
                             "moves, or a track's times are not the clock's ('clock_utc_offset')");
    else
        explain_steady_turn(check, method, view);
}

static void explain_ratio(struct check *check, const char *witness, const struct remedy *remedy,
                          const char *otherwise)
{
    check_explain(check, "by Doppler the platform has %.2f times %s; ", check->value, witness);
    if (remedy)
        explain_remedy(check, remedy);
    else
        check_explain(check, "%s", otherwise);
}

void check_motion(struct checks *checks, const struct currents_plan *plan,
                  const struct recording_view *view, bool *failed)
{
    const struct remedy *found[CHECK_VERTICAL_VELOCITY + 1] = {0};
    if (!plan->method->moving)
        return;
    struct verdicts verdicts = judge(plan, plan->method, view->survey, failed);
    memcpy(checks->at, verdicts.at, sizeof verdicts.at);
    try_remedies(found, checks, plan, view, failed);

    struct check *check = &checks->at[CHECK_COURSE];
    if (check->failed)
        explain_course(check, verdicts.erratic, found[CHECK_COURSE], plan->method, view);
    if (checks->at[CHECK_SPEED].failed)
        explain_ratio(&checks->at[CHECK_SPEED], "the speed by GPS", found[CHECK_SPEED],
                      "no 'beam_angle' under deployment would settle it, so probably the bed moves "
                      "or the lock is false, "
                      "the speed of sound is wrong ('salinity'), or a track's times are not the "
                      "clock's ('clock_utc_offset')");
    if (checks->at[CHECK_VERTICAL_VELOCITY].failed)
        explain_ratio(&checks->at[CHECK_VERTICAL_VELOCITY],
                      "the vertical speed that the depth shows", found[CHECK_VERTICAL_VELOCITY],
                      "neither 'tilts_applied' nor 'orientation' under deployment would settle it, "
                      "so probably the pitch, the depth or the 'heading_alignment' is wrong");
}
