#include "currents/method.h"

#include "base/calendar.h"
#include "base/log.h"

#include <string.h>

#define IN(frame) (1U << (frame))

/* These exist for every family. */
static struct method_columns find_columns(const struct pd0_columns *columns)
{
    static const char *const names[PD0_FRAMES][4] = {
        {"velocity_beam1", "percent_good_beam1", "bt_velocity_beam1", "bt_range_beam1"},
        {"velocity_x", "percent_good_three_beam", "bt_velocity_x", "bt_range_beam2"},
        {"velocity_starboard", "percent_good_three_beam", "bt_velocity_starboard",
         "bt_range_beam3"},
        {"velocity_east", "percent_good_three_beam", "bt_velocity_east", "bt_range_beam4"},
    };
    struct method_columns found = {
        .correlation = pd0_column_named(columns, "correlation_beam1"),
        .echo = pd0_column_named(columns, "echo_intensity_beam1"),
        .mode = pd0_column_named(columns, "profiling_mode"),
        .heading = pd0_column_named(columns, "heading"),
        .pitch = pd0_column_named(columns, "pitch"),
        .roll = pd0_column_named(columns, "roll"),
        .depth = pd0_column_named(columns, "transducer_depth"),
    };
    for (size_t i = 0; i < PD0_FRAMES; i++) {
        found.velocity[i] = pd0_column_named(columns, names[i][0]);
        found.percent_good[i] = pd0_column_named(columns, names[i][1]);
        if (!found.percent_good[i])
            found.percent_good[i] = found.percent_good[PD0_BEAM_FRAME];
        found.bottom_velocity[i] = pd0_column_named(columns, names[i][2]);
        found.bottom_range[i] = pd0_column_named(columns, names[i][3]);
    }
    return found;
}

/* Bit n is set if the recording holds the nth of four columns. */
static unsigned held(const struct pd0_survey *survey, const struct pd0_column *const columns[4])
{
    unsigned bits = 0;
    for (size_t i = 0; i < 4; i++)
        bits |= (unsigned)pd0_survey_has(survey, columns[i]) << i;
    return bits;
}

/* PD0_NO_COUNT unless the recording holds the column, and always with the same count. */
static int64_t setting(const struct pd0_survey *survey, const struct pd0_column *column)
{
    int64_t count;
    bool constant =
        column && pd0_survey_has(survey, column) && pd0_survey_constant(survey, column, &count);
    return constant ? count : PD0_NO_COUNT;
}

static void choose_head(struct currents_method *method, const struct pd0_survey *survey)
{
    const struct pd0_block_survey *block = &survey->blocks[PD0_BEAM_MATRIX];
    unsigned angle = survey->context.instrument.beam_angle;
    method->beam_angle = angle ? (double)angle : (double)NAN;
    method->beam_cosine = cos(method->beam_angle * RADIANS_PER_DEGREE);
    method->beam_tangent = tan(method->beam_angle * RADIANS_PER_DEGREE);
    method->bin_mapping = method->options.bin_mapping && angle;
    method->own_matrix =
        block->watched >= 34 && beam_matrix_read(block->first + 2, method->matrices);
    for (size_t convex = 0; convex < 2; convex++)
        method->matrices[convex] = method->own_matrix
                                       ? method->matrices[0]
                                       : beam_matrix_nominal(method->beam_angle, convex);
    if (!(method->frames & IN(PD0_BEAM_FRAME)))
        return;
    if (block->ensembles > 0 && !method->own_matrix)
        log_message(LOG_WARNING, "the recorded beam matrix makes no sense, so the currents use the "
                                 "nominal one");
    if (!angle)
        log_message(LOG_WARNING,
                    "the recording does not give its beam angle, so velocities along "
                    "the beams %s",
                    method->own_matrix ? "are not bin-mapped" : "give no current");
    if (!angle && !method->own_matrix)
        method->frames &= ~IN(PD0_BEAM_FRAME);
}

/* Block 0x3000 tells how a Pathfinder was set up. */
static void read_environment(struct currents_method *method, const struct pd0_survey *survey,
                             const struct pd0_columns *columns)
{
    static const char *const unused[] = {"environment_setting_roll_misalignment",
                                         "environment_setting_pitch_misalignment"};
    const struct pd0_column *frame = pd0_column_named(columns, "environment_setting_tilt_frame");
    if (!frame || !pd0_survey_has(survey, frame))
        return;
    method->ship_tilts = setting(survey, frame) != 0;
    if (setting(survey, frame) == PD0_NO_COUNT)
        log_message(LOG_WARNING, "%s changes; the currents take all tilts as the ship's",
                    frame->name);
    for (size_t i = 0; i < COUNT_OF(unused); i++)
        if (setting(survey, pd0_column_named(columns, unused[i])) != 0)
            log_message(LOG_WARNING, "%s is not 0, and the currents do not allow for it",
                        unused[i]);
    if (setting(survey, pd0_column_named(columns, "environment_setting_heading_frame")) != 1 &&
        setting(survey, pd0_column_named(columns, "heading_alignment")) != 0)
        log_message(LOG_WARNING, "environment_setting_heading_frame says that the heading may be "
                                 "the instrument's; the currents take it as the ship's, and add "
                                 "heading_alignment");
}

static void choose_tilts(struct currents_method *method, const struct pd0_survey *survey,
                         const struct pd0_columns *columns)
{
    const struct currents_options *options = &method->options;
    method->ship_tilts = method->family & (PD0_DVLS | PD0_OCEAN_SURVEYOR);
    method->pendulum_bit = method->ship_tilts ? 0 : pd0_sensor_bit(PD0_WORKHORSE, PD0_PITCH_SENSOR);
    method->tilts_measured = pd0_survey_has(survey, method->columns.roll) &&
                             (pd0_survey_is_measured(survey, method->columns.pitch) ||
                              pd0_survey_is_measured(survey, method->columns.roll));
    read_environment(method, survey, columns);
    if (method->family == PD0_OTHER)
        log_message(LOG_WARNING, "the instrument's conventions are not known; the currents assume "
                                 "those of a Workhorse, so check them against other data");
    uint64_t contrary =
        options->facing_up ? survey->ensembles - survey->facing_up : survey->facing_up;
    if (options->orientation_given && contrary > 0 &&
        method->frames & (IN(PD0_SHIP_FRAME) | IN(PD0_EARTH_FRAME)))
        log_message(LOG_WARNING,
                    "the instrument rotated %llu ensemble%s as facing %s, against the metadata; "
                    "the currents redo that rotation, but cannot redo its bin mapping",
                    (unsigned long long)contrary, plural(contrary),
                    options->facing_up ? "down" : "up");
}

static void choose_north(struct currents_method *method, const struct pd0_survey *survey)
{
    bool always_biased = survey->bias.least > 0 || survey->bias.most < 0;
    method->declination = method->options.declination;
    method->north = !isnan(method->declination) || always_biased ? NORTH_TRUE : NORTH_MAGNETIC;
    if (method->north == NORTH_MAGNETIC && survey->bias.least < survey->bias.most) {
        method->declination = 0;
        log_message(LOG_WARNING, "the heading bias changes, so it is taken out of the currents; "
                                 "give magnetic_declination under "
                                 "deployment for true north");
    }
    if (isnan(method->options.declination) && pd0_survey_heading_is_external(survey))
        method->north = NORTH_EXTERNAL;
    if (!pd0_survey_has(survey, method->columns.heading) ||
        !pd0_survey_is_measured(survey, method->columns.heading)) {
        method->north = NORTH_UNMEASURED;
        log_message(LOG_WARNING, "the heading was never measured, so current_east and "
                                 "current_north are east and north only if the heading that was "
                                 "typed into the instrument is right");
    }
}

/* Where the sensor bits are not known, only a depth that changes was surely measured. */
static void choose_depth(struct currents_method *method, const struct pd0_survey *survey)
{
    const struct pd0_column *depth = method->columns.depth;
    bool doubtful = pd0_sensor_bit(method->family, PD0_DEPTH_SENSOR) == 0;
    bool recorded = pd0_survey_has(survey, depth);
    method->depth_measured = recorded && pd0_survey_is_measured(survey, depth) &&
                             !(doubtful && setting(survey, depth) != PD0_NO_COUNT);
    method->depth_known =
        method->depth_measured || (recorded && method->options.platform == PLATFORM_VESSEL);
}

/* A course is by true north. Taken from a velocity by any other north, it would leave a share of
 * the platform's speed in the current. */
static void choose_reference(struct currents_method *method, const struct pd0_survey *survey)
{
    method->navigation = survey->velocities > 0 && method->north == NORTH_TRUE;
    if (survey->velocities > 0 && !method->navigation && method->north != NORTH_UNMEASURED)
        log_message(LOG_WARNING, "navigation is by true north and the heading may be magnetic, so "
                                 "only bottom track gives currents; give magnetic_declination "
                                 "under deployment (0 if the heading is true) to use both");
    if (!method->navigation && !survey->bottom_locked)
        log_message(LOG_WARNING,
                    "neither bottom track nor navigation gives the platform's motion%s, so the "
                    "currents are missing; see relative_velocity_east, _north and _up",
                    survey->context.track && survey->positions > 0 && survey->velocities == 0
                        ? " (the track's fixes are too far apart)"
                        : "");
}

bool method_is_narrowband(const struct currents_method *method, int64_t mode)
{
    return method->family & (PD0_OCEAN_SURVEYOR | PD0_OTHER) && mode == 10;
}

static const char *why_no_side_lobe(const struct currents_method *method,
                                    const struct pd0_survey *survey)
{
    const struct currents_options *options = &method->options;
    bool ever_up = options->orientation_given ? options->facing_up : survey->facing_up > 0;
    if (isnan(method->beam_angle))
        return "the beam angle is unknown";
    if (held(survey, method->columns.bottom_range) || (ever_up && method->depth_known))
        return NULL;
    return ever_up ? "the transducer's depth was not measured" : "no bottom range was recorded";
}

static void choose_tests(struct currents_method *method, const struct pd0_survey *survey)
{
    const char **not_run = method->not_run;
    struct currents_options *options = &method->options;
    if (!pd0_survey_has(survey, method->columns.correlation))
        not_run[QC_CORRELATION] = "not recorded";
    else if (method_is_narrowband(method, setting(survey, method->columns.mode)))
        not_run[QC_CORRELATION] = "narrowband pings have none";
    if (!held(survey, method->columns.percent_good))
        not_run[QC_PERCENT_GOOD] = "not recorded";
    if (!pd0_survey_has(survey, method->columns.echo))
        not_run[QC_ECHO_INTENSITY] = "not recorded";
    if (!method->tilts_measured)
        not_run[QC_TILT] = "not measured";
    not_run[QC_SIDE_LOBE] = why_no_side_lobe(method, survey);
    if (options->start == NO_TIME && options->end == NO_TIME)
        not_run[QC_OUT_OF_WATER] = "the metadata gives no start or end";
    for (size_t test = 0; test < QC_TESTS; test++)
        if (options->qc.off[test])
            not_run[test] = "turned off in the metadata";
    /* Its good echoes correlate near 255, where those of the others do near 128. */
    if (method->family == PD0_OCEAN_SURVEYOR) {
        options->qc.limits[QC_CORRELATION_SUSPECT] *= 2;
        options->qc.limits[QC_CORRELATION_FAIL] *= 2;
    }
}

bool method_make(struct currents_method *method, const struct currents_options *options,
                 const struct pd0_survey *survey, const struct pd0_columns *columns)
{
    *method = (struct currents_method){
        .options = *options,
        .columns = find_columns(columns),
        .cells = survey->axes[PD0_MAIN_AXIS].cells,
        .moving = !platform_is_fixed(options->platform),
        .family = survey->context.instrument.family,
    };
    method->frames = held(survey, method->columns.velocity);
    if (!method->frames) {
        log_message(LOG_WARNING,
                    "the recording holds no velocity profile, so it gives no currents");
        return false;
    }
    if (pd0_looks_sideways(&survey->context.instrument)) {
        log_message(LOG_WARNING,
                    "a %s looks sideways, and currents are computed only for heads "
                    "that face up or down",
                    survey->context.instrument.model);
        return false;
    }
    choose_head(method, survey);
    if (!method->frames)
        return false;
    choose_tilts(method, survey, columns);
    choose_north(method, survey);
    choose_depth(method, survey);
    if (method->moving)
        choose_reference(method, survey);
    choose_tests(method, survey);
    return true;
}
