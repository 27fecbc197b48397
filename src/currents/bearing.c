#include "currents/bearing.h"

#include "base/calendar.h"
#include "base/log.h"
#include "ocean/igrf.h"

#include <inttypes.h>
#include <stdlib.h>

/* IGRF is taken at the nearest point of this grid, so that it need seldom be worked out. The grid
 * is finer towards the magnetic poles, where the declination turns within a few miles. */
#define STEPS_PER_DEGREE 1000
#define POLAR_STEPS_PER_DEGREE 100000
#define POLAR_LATITUDE 60
#define TICKS_PER_HOUR (3600 * TICKS_PER_SECOND)

static bool leader_has_compass(const struct recording_view *view)
{
    const struct pd0_survey *survey = view->survey;
    uint8_t bit = pd0_sensor_bit(survey->context.instrument.family, PD0_HEADING_SENSOR);
    /* VmDas that was given no heading has only the instrument's. */
    bool unaided = survey->blocks[PD0_VMDAS].ensembles > 0 && survey->ship_headings == 0 &&
                   survey->context.instrument.family != PD0_OCEAN_SURVEYOR;
    return (unaided || !pd0_survey_heading_is_external(survey)) &&
           (bit == 0 || survey->sensors_ever & bit);
}

/* The alignment leads from the bow to beam 3, where a compass in the head already points. A DVL
 * takes its compass to point along the platform. */
static bool compass_points_along_beam(const struct bearing *bearing,
                                      const struct pd0_survey *survey)
{
    return bearing->origin == HEADING_OF_COMPASS && !(survey->context.instrument.family & PD0_DVLS);
}

static enum north north_of_leader(const struct recording_view *view, enum heading_source source)
{
    const struct pd0_survey *survey = view->survey;
    if (!view_measured(view, "heading"))
        return NORTH_UNMEASURED;
    if (pd0_survey_heading_is_external(survey) && source != HEADING_COMPASS)
        return NORTH_EXTERNAL;
    return survey->bias.least > 0 || survey->bias.most < 0 ? NORTH_TRUE : NORTH_MAGNETIC;
}

struct bearing bearing_choose(const struct recording_view *view,
                              const struct currents_options *options)
{
    const struct pd0_survey *survey = view->survey;
    enum heading_source source = options->corrections.heading_source;
    struct bearing bearing = {.repeated = pd0_survey_repeats_ship_heading(survey),
                              .biased = true,
                              .north = north_of_leader(view, source),
                              .alignment = options->corrections.heading_alignment,
                              .declination = options->declination};
    if (survey->ship_headings > 0 && source != HEADING_COMPASS) {
        bearing.origin = HEADING_OF_SHIP;
        /* The bias belongs to the compass, which VmDas may have logged as the ship's. */
        bearing.biased = bearing.repeated && options->declination != 0;
        /* An HDT message is true by definition. */
        bearing.north = survey->blocks[PD0_VMDAS].ensembles > 0 ? NORTH_EXTERNAL : NORTH_TRUE;
    } else if (bearing.north != NORTH_UNMEASURED) {
        bearing.origin = leader_has_compass(view) ? HEADING_OF_COMPASS : HEADING_OF_PLATFORM;
    }
    if (compass_points_along_beam(&bearing, survey) && survey->ship_headings > 0 &&
        !bearing.repeated && isnan(bearing.alignment))
        bearing.alignment = 0;
    if (!isnan(options->declination) && bearing.north != NORTH_UNMEASURED)
        bearing.north = NORTH_TRUE;
    return bearing;
}

static int compare_times(const void *a, const void *b)
{
    int64_t first = ((const struct waypoint *)a)->time;
    int64_t second = ((const struct waypoint *)b)->time;
    return (first > second) - (first < second);
}

static struct waypoint waypoint_of(const struct recording_view *view,
                                   const struct currents_options *options,
                                   const struct pd0_ensemble *ensemble)
{
    if (view->survey->positions > 0 && !isnan(ensemble->fix.latitude))
        return (struct waypoint){ensemble->time, ensemble->fix.latitude, ensemble->fix.longitude};
    bool moves = view->survey->positions > 0;
    return (struct waypoint){ensemble->time, moves ? (double)NAN : options->latitude,
                             options->longitude};
}

/* Evenly from the sample's ensembles that are in the water, and have a time and a position. */
static size_t list_waypoints(const struct recording_view *view,
                             const struct currents_options *options,
                             struct waypoint waypoints[MOST_WAYPOINTS])
{
    const struct pd0_survey *survey = view->survey;
    size_t count = 0;
    size_t stride = 1;
    size_t seen = 0;
    for (size_t row = 0; row < survey->sample.batch.count; row++) {
        struct waypoint point = waypoint_of(view, options, &survey->sample.batch.rows[row]);
        if (point.time == NO_TIME || isnan(point.latitude) ||
            !options_in_water(options, point.time) || seen++ % stride != 0)
            continue;
        if (count == MOST_WAYPOINTS) {
            for (count = 0; count < MOST_WAYPOINTS / 2; count++)
                waypoints[count] = waypoints[2 * count];
            stride *= 2;
        }
        waypoints[count++] = point;
    }
    qsort(waypoints, count, sizeof *waypoints, compare_times);
    if (count > 0 || survey->first_time == NO_TIME)
        return count;
    /* The sample can miss the few ensembles that have a position, or that are in the water. */
    bool moves = survey->positions > 0;
    waypoints[0] = (struct waypoint){survey->last_time, moves ? survey->south : options->latitude,
                                     moves ? survey->west : options->longitude};
    return isnan(waypoints[0].latitude) ? 0U : 1U;
}

static double igrf_at(struct waypoint point)
{
    return igrf_declination(point.latitude, point.longitude, point.time);
}

double bearing_typical_igrf(const struct recording_view *view,
                            const struct currents_options *options)
{
    struct waypoint waypoints[MOST_WAYPOINTS];
    size_t count = list_waypoints(view, options, waypoints);
    return count > 0 ? igrf_at(waypoints[count / 2]) : (double)NAN;
}

static bool check_waypoints(const struct bearing *bearing, const struct pd0_survey *survey,
                            struct error *error)
{
    const char *remedy = "give magnetic_declination under deployment as a number of degrees east";
    char time[CALENDAR_TEXT_SIZE];
    if (survey->first_time == NO_TIME)
        return FAIL(error, DIAG_igrf_unavailable,
                    "IGRF needs a date, and the clock is never valid; %s", remedy);
    if (bearing->waypoint_count == 0)
        return FAIL(error, DIAG_igrf_unavailable,
                    "IGRF needs a position for the magnetic declination; give latitude and "
                    "longitude, or a track, under deployment");
    for (size_t i = 0; i < bearing->waypoint_count; i++) {
        struct waypoint point = bearing->waypoints[i];
        if (!bearing->igrf_varies && i != bearing->waypoint_count / 2)
            continue;
        if (!igrf_covers(point.time))
            return FAIL(error, DIAG_igrf_unavailable,
                        IGRF_NAME " covers the years from %d until %d, and the recording is dated "
                                  "%s; %s",
                        IGRF_FIRST_YEAR, IGRF_LAST_YEAR, calendar_format(point.time, time), remedy);
        if (isnan(igrf_at(point)))
            return FAIL(error, DIAG_igrf_unavailable, "IGRF gives no declination at a pole; %s",
                        remedy);
    }
    return true;
}

static bool apply_igrf(struct bearing *bearing, const struct recording_view *view,
                       const struct currents_options *options, struct error *error)
{
    const struct pd0_survey *survey = view->survey;
    if (bearing->origin == HEADING_OF_SHIP ||
        (survey->context.instrument.family == PD0_OCEAN_SURVEYOR &&
         options->corrections.heading_source != HEADING_COMPASS))
        return FAIL(error, DIAG_igrf_unavailable,
                    "magnetic_declination: igrf is for a magnetic compass, and this heading is the "
                    "ship's gyro or GPS heading; give 'magnetic_declination: 0' under deployment, "
                    "or 'heading_source: compass' if the leader's heading is magnetic");
    bearing->igrf = true;
    bearing->igrf_varies = !platform_is_fixed(options->platform);
    bearing->waypoint_count = list_waypoints(view, options, bearing->waypoints);
    if (!check_waypoints(bearing, survey, error))
        return false;
    bearing->declination = igrf_at(bearing->waypoints[bearing->waypoint_count / 2]);
    if (bearing->north != NORTH_UNMEASURED)
        bearing->north = NORTH_TRUE;
    return true;
}

static void warn(const struct bearing *bearing, const struct recording_view *view,
                 enum platform platform)
{
    const struct pd0_survey *survey = view->survey;
    int64_t alignment = view_setting(view, "heading_alignment");
    if (bearing->north == NORTH_UNMEASURED)
        diagnose(DIAG_heading_not_measured, NULL,
                 "the heading was never measured, so current_east and "
                 "current_north are east and north only if the heading that was "
                 "typed into the instrument is right");
    if (bearing->origin == HEADING_OF_SHIP && !bearing->repeated &&
        survey->ship_headings < survey->ensembles)
        diagnose_fully((struct diagnostic){2 * survey->ship_headings < survey->ensembles
                                               ? DIAG_ship_heading_missing
                                               : DIAG_ship_heading_has_gaps,
                                           .count = survey->ensembles - survey->ship_headings},
                       "navigation gives no heading in %" PRIu64 " of %" PRIu64
                       " ensembles, so they "
                       "have no currents; 'heading_source: compass' under deployment takes the "
                       "leader's heading throughout",
                       survey->ensembles - survey->ship_headings, survey->ensembles);
    if (compass_points_along_beam(bearing, survey) && platform == PLATFORM_VESSEL &&
        isnan(bearing->alignment) && alignment != 0 && alignment != PD0_NO_COUNT)
        diagnose(DIAG_alignment_meant_for_gyro, NULL,
                 "the only heading is the instrument's compass, and the currents add to it a "
                 "heading alignment of %g degrees that was probably meant for the ship's gyro; "
                 "convert the ENS or ENX file, which has the gyro, or give 'heading_alignment: "
                 "0' under deployment (%g to confirm it)",
                 (double)alignment / 100, (double)alignment / 100);
}

bool bearing_settle(struct bearing *bearing, const struct recording_view *view,
                    const struct currents_options *options, struct error *error)
{
    const struct pd0_survey *survey = view->survey;
    enum igrf_use use = isnan(options->declination) ? options->corrections.igrf : IGRF_NEVER;
    if (options->corrections.heading_source == HEADING_NAVIGATION && survey->ship_headings == 0)
        return FAIL(error, DIAG_no_navigation_heading,
                    "heading_source is navigation, but the recording holds no valid heading from "
                    "navigation; remove the key, or convert VmDas's ENS or ENX file");
    if ((use == IGRF_ALWAYS || (use == IGRF_IF_MAGNETIC && bearing->north == NORTH_MAGNETIC)) &&
        !apply_igrf(bearing, view, options, error))
        return false;
    if (bearing->north == NORTH_MAGNETIC && survey->bias.least < survey->bias.most) {
        bearing->declination = 0;
        diagnose(DIAG_heading_bias_changes, NULL,
                 "the heading bias changes, so it is taken out of the currents; "
                 "give magnetic_declination under deployment for true north");
    }
    warn(bearing, view, options->platform);
    return true;
}

/* The waypoint that is nearest in time; for NO_TIME, the first. */
static struct waypoint nearest_waypoint(const struct bearing *bearing, int64_t time)
{
    const struct waypoint *points = bearing->waypoints;
    size_t low = 0;
    size_t high = bearing->waypoint_count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (time <= points[middle].time / 2 + points[middle + 1].time / 2)
            high = middle;
        else
            low = middle + 1;
    }
    return points[low];
}

double bearing_declination(const struct bearing *bearing, const struct pd0_ensemble *ensemble,
                           struct declination_memo *memo)
{
    if (!bearing->igrf_varies)
        return bearing->declination;
    struct waypoint at = {ensemble->time, ensemble->fix.latitude, ensemble->fix.longitude};
    if (at.time == NO_TIME || isnan(at.latitude)) {
        at = nearest_waypoint(bearing, ensemble->time);
        at.time = ensemble->time == NO_TIME ? at.time : ensemble->time;
    }
    at.time -= at.time % TICKS_PER_HOUR;
    double steps = fabs(at.latitude) > POLAR_LATITUDE ? POLAR_STEPS_PER_DEGREE : STEPS_PER_DEGREE;
    at.latitude = round(at.latitude * steps) / steps;
    at.longitude = round(at.longitude * steps) / steps;
    if (!memo->filled || memo->at.time != at.time || memo->at.latitude != at.latitude ||
        memo->at.longitude != at.longitude) {
        *memo = (struct declination_memo){true, at, igrf_at(at)};
        /* A stray date, or the pole itself. */
        if (isnan(memo->declination))
            memo->declination = igrf_at(nearest_waypoint(bearing, at.time));
    }
    return memo->declination;
}
