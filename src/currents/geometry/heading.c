#include "currents/geometry/heading.h"

#include "base/calendar.h"
#include "base/log.h"
#include "currents/geometry/rotation.h"
#include "ocean/igrf.h"

#include <inttypes.h>
#include <stdlib.h>

/* IGRF is taken at the nearest point of this grid, so that it need seldom be worked out. The grid
 * is finer towards the magnetic poles, where the declination turns within a few miles. */
#define STEPS_PER_DEGREE 1000
#define POLAR_STEPS_PER_DEGREE 100000
#define POLAR_LATITUDE 60
#define TICKS_PER_HOUR (3600 * TICKS_PER_SECOND)

/* Seconds. In a day, a vehicle goes too short a way to change the declination by much. */
#define FURTHEST_FIX 86400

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
static bool compass_points_along_beam(const struct heading_method *heading,
                                      const struct pd0_survey *survey)
{
    return heading->origin == HEADING_OF_COMPASS && !(survey->context.instrument.family & PD0_DVLS);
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

/* Such keys were written for the compass, before the log was there, and would spoil the ship's
 * heading. Only a declination in degrees suits that too, if it is magnetic. */
static bool keys_need_compass(const struct recording_view *view,
                              const struct currents_options *options)
{
    const struct pd0_survey *survey = view->survey;
    const struct corrections *given = &options->corrections;
    if (!survey->context.navigate || survey->ship_headings == 0 ||
        given->heading_source != HEADING_AS_FOUND)
        return false;
    bool of_compass = (fabs(options->declination) > 0 && !survey->side->heading_is_magnetic) ||
                      given->compass_deviation.amplitude != 0 ||
                      (isnan(options->declination) && given->igrf == IGRF_ALWAYS);
    return of_compass && view_measured(view, "heading") && leader_has_compass(view);
}

static void consult_side_files(struct heading_method *heading, const struct side_facts *side,
                               const struct currents_options *options)
{
    bool of_ship = heading->origin == HEADING_OF_SHIP;
    heading->true_by_side_files = of_ship && side->heading_is_true;
    heading->declination_by_project = heading->north == NORTH_MAGNETIC &&
                                      !isnan(side->declination) && isnan(options->declination) &&
                                      options->corrections.igrf != IGRF_ALWAYS;
    if (heading->declination_by_project)
        heading->declination = side->declination;
    if (heading->true_by_side_files || heading->declination_by_project)
        heading->north = NORTH_TRUE;
    if (side->aligns && (of_ship || heading->origin == HEADING_OF_PLATFORM ||
                         heading->origin == HEADING_OF_TRACK || side->aligns_compass))
        heading->side = side;
}

struct heading_method heading_choose(const struct recording_view *view,
                                     const struct currents_options *options)
{
    const struct pd0_survey *survey = view->survey;
    enum heading_source source =
        keys_need_compass(view, options) ? HEADING_COMPASS : options->corrections.heading_source;
    struct heading_method heading = {.repeated = pd0_survey_repeats_ship_heading(survey),
                                     .biased = true,
                                     .north = north_of_leader(view, source),
                                     .alignment = options->corrections.heading_alignment,
                                     .declination = options->declination};
    if (source == HEADING_TRACK) {
        heading.origin = HEADING_OF_TRACK;
        heading.track = track_source_of(view, view->headings);
        heading.biased = false;
        heading.north = NORTH_TRUE;
    } else if (survey->ship_headings > 0 && source != HEADING_COMPASS) {
        heading.origin = HEADING_OF_SHIP;
        /* The bias belongs to the compass, which VmDas may have logged as the ship's. */
        heading.biased = heading.repeated && options->declination != 0;
        /* An HDT message is true by definition. */
        heading.north = survey->blocks[PD0_VMDAS].ensembles > 0 ? NORTH_EXTERNAL : NORTH_TRUE;
    } else if (heading.north != NORTH_UNMEASURED) {
        heading.origin = leader_has_compass(view) ? HEADING_OF_COMPASS : HEADING_OF_PLATFORM;
    }
    if (compass_points_along_beam(&heading, survey) && survey->ship_headings > 0 &&
        !heading.repeated && isnan(heading.alignment))
        heading.alignment = 0;
    if (survey->side)
        consult_side_files(&heading, survey->side, options);
    if (!isnan(options->declination) && heading.north != NORTH_UNMEASURED)
        heading.north = NORTH_TRUE;
    return heading;
}

static int compare_times(const void *a, const void *b)
{
    int64_t first = ((const struct igrf_point *)a)->time;
    int64_t second = ((const struct igrf_point *)b)->time;
    return (first > second) - (first < second);
}

/* The metadata's, or else the nearest fix: those of a long dive are too far apart to give any
 * ensemble a position. */
static struct igrf_point place_without_positions(const struct recording_view *view,
                                                 const struct currents_options *options,
                                                 int64_t time)
{
    const void *track = view->survey->context.track;
    struct igrf_point point = {time, options->latitude, options->longitude};
    if (!isnan(point.latitude) || !track || time == NO_TIME || view->survey->context.old_rules)
        return point;
    double seconds = (double)time / TICKS_PER_SECOND;
    double nearest = FURTHEST_FIX;
    size_t next = view->fixes->count_before(track, seconds);
    size_t end = LESSER(next + 1, view->fixes->count_before(track, seconds + FURTHEST_FIX));
    for (size_t i = next - (next > 0); i < end; i++) {
        struct timed_position fix = view->fixes->at(track, i);
        if (fabs(fix.seconds - seconds) <= nearest) {
            nearest = fabs(fix.seconds - seconds);
            point = (struct igrf_point){time, fix.latitude, fix.longitude};
        }
    }
    return point;
}

static struct igrf_point igrf_point_of(const struct recording_view *view,
                                       const struct currents_options *options,
                                       const struct pd0_ensemble *ensemble)
{
    return view->survey->positions > 0 ? (struct igrf_point){ensemble->time, ensemble->fix.latitude,
                                                             ensemble->fix.longitude}
                                       : place_without_positions(view, options, ensemble->time);
}

size_t heading_list_igrf_points(const struct recording_view *view,
                                const struct currents_options *options,
                                struct igrf_point igrf_points[MOST_IGRF_POINTS])
{
    const struct pd0_survey *survey = view->survey;
    size_t count = 0;
    size_t stride = 1;
    size_t seen = 0;
    for (size_t row = 0; row < survey->sample.batch.count; row++) {
        struct igrf_point point = igrf_point_of(view, options, &survey->sample.batch.rows[row]);
        if (pd0_sound_time(&survey->sample.batch.rows[row]) == NO_TIME || isnan(point.latitude) ||
            !options_in_water(options, point.time) || seen++ % stride != 0)
            continue;
        if (count == MOST_IGRF_POINTS) {
            for (count = 0; count < MOST_IGRF_POINTS / 2; count++)
                igrf_points[count] = igrf_points[2 * count];
            stride *= 2;
        }
        igrf_points[count++] = point;
    }
    qsort(igrf_points, count, sizeof *igrf_points, compare_times);
    if (count > 0 || survey->first_time == NO_TIME)
        return count;
    /* The sample can miss the few ensembles that have a position, or that are in the water. */
    igrf_points[0] = survey->positions > 0
                         ? (struct igrf_point){survey->last_time, survey->south, survey->west}
                         : place_without_positions(view, options, survey->last_time);
    return isnan(igrf_points[0].latitude) ? 0U : 1U;
}

static double igrf_at(struct igrf_point point)
{
    return igrf_declination(point.latitude, point.longitude, point.time);
}

double heading_typical_igrf(const struct recording_view *view,
                            const struct currents_options *options)
{
    struct igrf_point igrf_points[MOST_IGRF_POINTS];
    size_t count = heading_list_igrf_points(view, options, igrf_points);
    return count > 0 ? igrf_at(igrf_points[count / 2]) : (double)NAN;
}

static bool check_igrf_points(const struct heading_method *heading, const struct pd0_survey *survey,
                              struct error *error)
{
    const char *remedy = "give magnetic_declination under deployment as a number of degrees east";
    char time[CALENDAR_TEXT_SIZE];
    if (survey->first_time == NO_TIME)
        return FAIL(error, DIAG_igrf_unavailable,
                    "IGRF needs a date, and the clock is never valid; %s", remedy);
    if (heading->igrf_point_count == 0)
        return FAIL(
            error, DIAG_igrf_unavailable,
            "IGRF needs a position for the magnetic declination; give latitude and "
            "longitude under deployment, or a track with a fix within a day of the recording");
    for (size_t i = 0; i < heading->igrf_point_count; i++) {
        struct igrf_point point = heading->igrf_points[i];
        if (!heading->igrf_varies && i != heading->igrf_point_count / 2)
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

static bool apply_igrf(struct heading_method *heading, const struct recording_view *view,
                       const struct currents_options *options, struct error *error)
{
    const struct pd0_survey *survey = view->survey;
    if (heading->origin == HEADING_OF_TRACK)
        return FAIL(error, DIAG_igrf_unavailable,
                    "magnetic_declination: igrf is for a magnetic compass, and the track's heading "
                    "is taken to be true; give 'magnetic_declination: 0' under deployment, or the "
                    "declination as a number if that heading is magnetic");
    if (heading->origin == HEADING_OF_SHIP ||
        (survey->context.instrument.family == PD0_OCEAN_SURVEYOR &&
         options->corrections.heading_source != HEADING_COMPASS))
        return FAIL(error, DIAG_igrf_unavailable,
                    "magnetic_declination: igrf is for a magnetic compass, and this heading is the "
                    "ship's gyro or GPS heading; give 'magnetic_declination: 0' under deployment, "
                    "or 'heading_source: compass' if the leader's heading is magnetic");
    heading->igrf = true;
    heading->igrf_varies = !platform_is_fixed(options->platform);
    heading->igrf_point_count = heading_list_igrf_points(view, options, heading->igrf_points);
    if (!check_igrf_points(heading, survey, error))
        return false;
    heading->declination = igrf_at(heading->igrf_points[heading->igrf_point_count / 2]);
    if (heading->north != NORTH_UNMEASURED)
        heading->north = NORTH_TRUE;
    return true;
}

static void warn(const struct heading_method *heading, const struct recording_view *view,
                 enum platform platform)
{
    const struct pd0_survey *survey = view->survey;
    int64_t alignment = view_setting(view, "heading_alignment");
    if (heading->north == NORTH_UNMEASURED)
        diagnose(DIAG_heading_not_measured, NULL,
                 "the heading was never measured, so current_east and "
                 "current_north are east and north only if the heading that was "
                 "typed into the instrument is right");
    if (heading->origin == HEADING_OF_SHIP && !heading->repeated &&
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
    if (compass_points_along_beam(heading, survey) && platform == PLATFORM_VESSEL &&
        isnan(heading->alignment) && alignment != 0 && alignment != PD0_NO_COUNT)
        diagnose(DIAG_alignment_meant_for_gyro, NULL,
                 "the only heading is the instrument's compass, and the currents add to it a "
                 "heading alignment of %g degrees that was probably meant for the ship's gyro; "
                 "put the N1R and N2R logs beside it or convert the ENS or ENX file, which has the "
                 "gyro, or give 'heading_alignment: "
                 "0' under deployment (%g to confirm it)",
                 (double)alignment / 100, (double)alignment / 100);
}

/* Of those that suited a raw recording while its compass was its only heading. */
static void warn_of_keys(const struct heading_method *heading, const struct recording_view *view,
                         const struct currents_options *options)
{
    const struct pd0_batch *sample = &view->survey->sample.batch;
    if (keys_need_compass(view, options))
        diagnose(DIAG_logged_heading_not_used, NULL,
                 "the metadata corrects a magnetic compass, so the currents use the instrument's, "
                 "although VmDas logged the ship's heading; remove those keys, or give "
                 "'heading_source: navigation' or 'compass' under deployment");
    if (heading->origin != HEADING_OF_SHIP || !view->survey->context.navigate ||
        heading->alignment != 0 || options->corrections.heading_source != HEADING_AS_FOUND)
        return;
    struct heading_method unaided = {.alignment = NAN, .side = heading->side};
    double alignment = heading_alignment(&unaided, &sample->rows[sample->count / 2]);
    if (alignment != 0)
        diagnose(DIAG_alignments_differ, NULL,
                 "the heading is the ship's, from VmDas's NMEA log, and heading_alignment is 0 "
                 "where VmDas had %g degrees; remove the key if it was meant for the compass, or "
                 "confirm it with 'heading_source: navigation' under deployment",
                 alignment);
}

bool heading_settle(struct heading_method *heading, const struct recording_view *view,
                    const struct currents_options *options, struct error *error)
{
    const struct pd0_survey *survey = view->survey;
    enum igrf_use use = isnan(options->declination) ? options->corrections.igrf : IGRF_NEVER;
    if (options->corrections.heading_source == HEADING_NAVIGATION && survey->ship_headings == 0)
        return FAIL(error, DIAG_no_navigation_heading,
                    "heading_source is navigation, but the recording holds no valid heading from "
                    "navigation; remove the key, or convert VmDas's ENS or ENX file, or its ENR "
                    "with the N1R and N2R logs");
    if ((use == IGRF_ALWAYS || (use == IGRF_IF_MAGNETIC && heading->north == NORTH_MAGNETIC)) &&
        !apply_igrf(heading, view, options, error))
        return false;
    if (heading->north == NORTH_MAGNETIC && survey->bias.least < survey->bias.most) {
        heading->declination = 0;
        diagnose(DIAG_heading_bias_changes, NULL,
                 "the heading bias changes, so it is taken out of the currents; "
                 "give magnetic_declination under deployment for true north");
    }
    warn(heading, view, options->platform);
    warn_of_keys(heading, view, options);
    if (heading->origin != HEADING_OF_TRACK)
        return true;
    if (fabs(options->declination) > 0 || options->corrections.compass_deviation.amplitude != 0)
        diagnose(DIAG_track_heading_corrected, NULL,
                 "magnetic_declination and compass_deviation are applied to the track's heading; "
                 "remove them if they were meant for the instrument's compass");
    return track_source_warn(&heading->track, view, options, error);
}

static double side_alignment(const struct heading_method *heading,
                             const struct pd0_ensemble *ensemble)
{
    return heading->side ? side_facts_at(heading->side, ensemble->row)->alignment : (double)NAN;
}

static bool is_turned_by_vmdas(const struct pd0_ensemble *ensemble)
{
    const struct pd0_shape *shape = ensemble->shape;
    return shape->frame == PD0_EARTH_FRAME && shape->blocks[PD0_VMDAS].length > 0 &&
           !pd0_is_appended(shape, PD0_VMDAS);
}

/* VmDas turns by the alignment in its options, even if the leader has none. */
double heading_recorded_alignment(const struct heading_method *heading,
                                  const struct pd0_ensemble *ensemble)
{
    double side = ensemble->setup.alignment == 0 && is_turned_by_vmdas(ensemble)
                      ? side_alignment(heading, ensemble)
                      : (double)NAN;
    return isnan(side) ? ensemble->setup.alignment / 100.0 : side;
}

double heading_alignment(const struct heading_method *heading, const struct pd0_ensemble *ensemble)
{
    if (!isnan(heading->alignment))
        return heading->alignment;
    double side = is_turned_by_vmdas(ensemble) ? (double)NAN : side_alignment(heading, ensemble);
    return isnan(side) ? heading_recorded_alignment(heading, ensemble) : side;
}

/* By Newton's method, which the limit on the amplitude keeps safe. */
double heading_error(struct deviation deviation, double reading)
{
    const int steps = 5;
    double error = 0;
    for (int step = 0; deviation.amplitude != 0 && step < steps; step++) {
        double angle = (reading - error + deviation.phase) * RADIANS_PER_DEGREE;
        error -= (error - deviation.amplitude * sin(angle)) /
                 (1 + deviation.amplitude * RADIANS_PER_DEGREE * cos(angle));
    }
    return error;
}

/* The point that is nearest in time; for NO_TIME, the first. */
static struct igrf_point nearest_igrf_point(const struct heading_method *heading, int64_t time)
{
    const struct igrf_point *points = heading->igrf_points;
    size_t low = 0;
    size_t high = heading->igrf_point_count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (time <= points[middle].time / 2 + points[middle + 1].time / 2)
            high = middle;
        else
            low = middle + 1;
    }
    return points[low];
}

double heading_declination(const struct heading_method *heading,
                           const struct pd0_ensemble *ensemble, struct declination_memo *memo)
{
    if (!heading->igrf_varies)
        return heading->declination;
    struct igrf_point at = {ensemble->time, ensemble->fix.latitude, ensemble->fix.longitude};
    if (at.time == NO_TIME || isnan(at.latitude)) {
        at = nearest_igrf_point(heading, ensemble->time);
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
            memo->declination = igrf_at(nearest_igrf_point(heading, at.time));
    }
    return memo->declination;
}
