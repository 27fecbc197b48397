#include "currents/checks/facing.h"

#include "base/quantiles.h"

#define FEWEST_ECHOES 10 /* at either end of the depths */
#define END_SHARE 0.3    /* of the span of the depths, that counts as shallow, and as deep */

/* The range of the surface changes as the depth does, and that of a float not at all. The bed's
 * changes the other way, but only by what is a knock-down and not the tide. */
#define LEAST_SLOPE 0.3
#define MOST_SLOPE 2.0

#define ERRORS 3           /* standard errors that chance does not reach */
#define TALLEST_LANDER 5.0 /* m */
#define PATH_SHARE 0.05    /* for a tilt, and for the speed of sound */

enum { SHALLOW, DEEP, ENDS };

struct echoes {
    const struct currents_method *method;
    double bounds[ENDS]; /* the depths past which an ensemble counts */
    bool up;
    size_t tried;
    struct numbers depths[ENDS], ranges[ENDS];
};

static void gather(void *state, const struct pd0_ensemble *ensemble)
{
    struct echoes *echoes = state;
    const struct currents_method *method = echoes->method;
    double depth = depth_read(&method->depth, ensemble);
    bool deep = depth > echoes->bounds[DEEP];
    if (!options_in_water(&method->options, ensemble->time) ||
        options_face_up(&method->options, &ensemble->setup) != echoes->up ||
        !(deep || depth < echoes->bounds[SHALLOW]))
        return;
    struct echo_peak peak =
        echo_find_peak(method->columns.echo, ensemble, options_left_out(&method->options), NAN);
    echoes->tried++;
    /* The surface is known by its range too, so a weaker peak will do for that. */
    if (echoes->up ? peak.rise >= LEAST_BOUNDARY_RISE : !isnan(peak.range)) {
        numbers_add(&echoes->depths[deep], depth);
        numbers_add(&echoes->ranges[deep], peak.range);
    }
}

static double change_of(struct numbers ends[ENDS])
{
    return numbers_median(&ends[DEEP]) - numbers_median(&ends[SHALLOW]);
}

/* It lies as far off as the surface does, and follows the depth. Where that hardly changes, it is
 * enough that a lander cannot stand so high above the bed. */
static bool is_surface(struct echoes *echoes)
{
    struct numbers *ranges = echoes->ranges;
    double depth = numbers_median(&echoes->depths[DEEP]);
    double error = hypot(numbers_error(&ranges[SHALLOW]), numbers_error(&ranges[DEEP]));
    double tolerance = echoes->method->sensor.tolerance;
    double sinking = change_of(echoes->depths);
    bool follows = change_of(ranges) > fmax(LEAST_SLOPE * sinking, ERRORS * error);
    bool too_high = echoes->method->options.platform == PLATFORM_LANDER && depth > TALLEST_LANDER &&
                    sinking < tolerance;
    return (follows || too_high) &&
           fabs(numbers_median(&ranges[DEEP]) - depth) < tolerance + PATH_SHARE * depth;
}

/* A layer may also sink as the depth grows, but not so strictly in step with it. */
static bool is_bed(struct echoes *echoes)
{
    struct numbers *ranges = echoes->ranges;
    double approach = -change_of(ranges);
    double slope = approach / change_of(echoes->depths);
    return echoes->method->options.platform == PLATFORM_MOORING && slope > LEAST_SLOPE &&
           slope < MOST_SLOPE && approach > echoes->method->sensor.tolerance / 2 &&
           approach > numbers_scatter(&ranges[SHALLOW]) + numbers_scatter(&ranges[DEEP]);
}

bool facing_is_denied(const struct currents_method *method, const struct recording_view *view,
                      bool *failed)
{
    const struct sensor_review *sensor = &method->sensor;
    double margin = END_SHARE * (sensor->deepest - sensor->shallowest);
    struct echoes echoes = {method,
                            {sensor->shallowest + margin, sensor->deepest - margin},
                            options_mostly_face_up(&method->options, view->survey),
                            .depths = {numbers_start(failed), numbers_start(failed)},
                            .ranges = {numbers_start(failed), numbers_start(failed)}};
    view_visit_sample(view, gather, &echoes);
    size_t shallow = numbers_count(&echoes.ranges[SHALLOW]);
    size_t deep = numbers_count(&echoes.ranges[DEEP]);
    bool denied = LESSER(shallow, deep) >= FEWEST_ECHOES && 2 * (shallow + deep) > echoes.tried &&
                  (echoes.up ? is_bed(&echoes) : is_surface(&echoes));
    for (size_t end = 0; end < ENDS; end++) {
        numbers_free(&echoes.depths[end]);
        numbers_free(&echoes.ranges[end]);
    }
    return denied;
}
