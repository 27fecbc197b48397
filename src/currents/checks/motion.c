/* The checks of a moving platform's course, speed and vertical velocity. */
#include "currents/checks/checker.h"
#include "currents/checks/legs.h"

#define FEWEST_LEGS 4
#define ERRATIC_LIMIT 15.0 /* degrees, that a quarter of the legs exceed beyond their noise */

/* `erratic` tells that the course is off by no steady angle. */
static struct check judge_course(const struct check_row *row, struct legs *legs, bool *erratic)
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
        check_judge(row, (struct evidence){remainder(mean + numbers_median(&about_mean), 360),
                                           numbers_error(&about_mean)});
    /* The noise of a GPS is the same along a leg as across it; that of a heading is not. */
    double noise =
        numbers_scatter(&legs->ratios) / numbers_median(&legs->ratios) / RADIANS_PER_DEGREE;
    double limit = ERRATIC_LIMIT + 2 * noise;
    double size = numbers_quantile(&sizes, 0.75);
    *erratic = numbers_scatter(&about_mean) > limit || (!check.failed && size > limit);
    if (*erratic && !check.failed && count >= (size_t)2 * FEWEST_LEGS)
        check = check_judge(row, (struct evidence){size, .limit = limit});
    /* No one turn would then make it pass. */
    *erratic |= 2 * numbers_error(&about_mean) > row->limit;
    numbers_free(&about_mean);
    numbers_free(&sizes);
    return check;
}

/* To a tenth of a degree, and never -0. */
static double turn_back(double angle, const struct check *course)
{
    return round(10 * remainder(angle - course->value, 360)) / 10 + 0;
}

static void explain_steady_turn(struct check *check, const struct checker *checker)
{
    const struct currents_method *method = checker->method;
    const struct heading_method *heading = &method->heading;
    const struct pd0_batch *sample = &checker->view->survey->sample.batch;
    const struct pd0_setup *setup = &sample->rows[sample->count / 2].setup;
    double declination = heading->declination;
    if (isnan(declination))
        declination = heading->biased ? setup->bias / 100.0 : 0;
    declination = turn_back(declination, check);
    double alignment = isnan(heading->alignment) ? setup->alignment / 100.0 : heading->alignment;
    double igrf = heading_typical_igrf(checker->view, &method->options);
    bool compass = heading->origin == HEADING_OF_COMPASS;
    if (compass && !heading->igrf && fabs(declination - igrf) <= checker->row->limit)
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

struct check check_course(const struct checker *checker)
{
    /* A small turn on a straight course is explained as well by several causes. */
    const double small = 20;
    bool erratic = false;
    struct legs legs = legs_measure(checker->logbook, checker->failed);
    struct check check = judge_course(checker->row, &legs, &erratic);
    legs_free(&legs);
    if (!check.failed)
        return check;
    if (erratic)
        check_explain(&check,
                      "bottom track strays from the GPS course by some %.0f degrees, and "
                      "not steadily; ",
                      fabs(check.value));
    else
        check_explain(&check, "bottom track runs %.1f degrees to the %s of the GPS course; ",
                      fabs(check.value), check.value < 0 ? "left" : "right");
    const struct remedy *remedy =
        erratic || fabs(check.value) > small ? checker_find_remedy(checker) : NULL;
    if (remedy)
        check_explain_remedy(&check, remedy);
    else if (erratic || checker->method->heading.north == NORTH_UNMEASURED)
        check_explain(&check, "probably the heading is frozen or disturbed, which only another "
                              "'heading_source' under deployment could settle; or else the bed "
                              "moves, or a track's times are not the clock's ('clock_utc_offset')");
    else
        explain_steady_turn(&check, checker);
    return check;
}

struct check check_speed(const struct checker *checker)
{
    struct legs legs = legs_measure(checker->logbook, checker->failed);
    struct check check = check_judge_median(checker->row, &legs.ratios, FEWEST_LEGS, 0);
    legs_free(&legs);
    if (check.failed)
        check_explain_ratio(
            &check, checker, "the speed by GPS",
            "no 'beam_angle' under deployment would settle it, so probably the bed moves "
            "or the lock is false, the speed of sound is wrong ('salinity'), or a "
            "track's times are not the clock's ('clock_utc_offset')");
    return check;
}
