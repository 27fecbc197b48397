#include "publish/plan.h"

#include "base/calendar.h"
#include "base/log.h"
#include "deployment/dive_pass.h"
#include "deployment/examine.h"
#include "deployment/provenance.h"
#include "publish/keys.h"
#include "publish/placeholder_values.h"

#include <math.h>

/* A step of more than this many usual ones starts a new burst. */
#define STEPS_IN_A_GAP 4
#define SHORTEST_ROUNDED_CELL 0.5 /* m */
/* How far a mooring may lie from its plan: the larger of these. */
#define NOMINAL_DEPTH_MARGIN 15.0 /* m */
#define NOMINAL_DEPTH_SHARE 0.1

static void take_nominal_depth(struct publish_plan *plan, struct key_faults *faults)
{
    const struct attribute *given = attributes_find(&plan->metadata->globals, NOMINAL_DEPTH);
    struct buffer text = {0};
    plan->nominal_depth = plan->metadata->facts.nominal_depth;
    if (given && isnan(plan->nominal_depth) && !names_have(&faults->wrong_keys, NOMINAL_DEPTH)) {
        placeholders_put_value(&text, given);
        buffer_separate(&faults->wrong, "; ");
        buffer_printf(&faults->wrong, NOMINAL_DEPTH " cannot be '%.40s' (metres below the surface)",
                      buffer_text(&text));
    }
    buffer_free(&text);
}

static void list_missing_facts(const struct publish_plan *plan, struct buffer *missing)
{
    const struct deployment_facts *facts = &plan->metadata->facts;
    bool unknown = facts->platform == PLATFORM_UNKNOWN;
    bool may_move =
        unknown ? plan->publication->centre->files[MOTION_MOVING].offered : plan->moving;
    bool no_position = !may_move && isnan(facts->latitude);
    if (!unknown && !no_position)
        return;
    buffer_separate(missing, ", and ");
    buffer_printf(missing, "under 'deployment' %s%s%s", unknown ? "the platform" : "",
                  unknown && no_position ? " and " : "",
                  no_position ? "the position (latitude, longitude)" : "");
}

static bool take_keys(struct publish_plan *plan, struct error *error)
{
    const struct centre *centre = plan->publication->centre;
    struct key_faults faults = {0};
    keys_take(centre, &plan->metadata->globals, &plan->values, &faults);
    take_nominal_depth(plan, &faults);
    list_missing_facts(plan, &faults.missing);
    bool missing = faults.missing.length > 0;
    bool wrong = faults.wrong.length > 0;
    if (missing || wrong)
        error_set(error, DIAG_metadata_incomplete,
                  "the metadata does not suit the %.80s profile ('pd0nc init --profile %.200s' "
                  "prints a file to fill in): %s%s%s%s",
                  centre->name, centre->path, missing ? "it lacks " : "",
                  buffer_text(&faults.missing), missing && wrong ? "; " : "",
                  buffer_text(&faults.wrong));
    key_faults_free(&faults);
    return !missing && !wrong && (!plan->values.items.failed || FAIL_MEMORY(error));
}

const char *plan_suggest_dives(const struct publish_plan *plan)
{
    return platform_dives(plan->metadata->facts.platform)
               ? "; --profile dives gives the currents of each dive or cast, and needs only a "
                 "track of surface fixes"
               : "";
}

bool plan_start(struct publish_plan *plan, const struct publication *publication,
                struct error *error)
{
    enum platform platform = publication->deployment->metadata.facts.platform;
    bool moving = !platform_is_fixed(platform);
    *plan = (struct publish_plan){
        .publication = publication,
        .settings = &publication->deployment->metadata.publishing,
        .file = &publication->centre->files[moving ? MOTION_MOVING : MOTION_FIXED],
        .moving = moving,
        .metadata = &publication->deployment->metadata,
    };
    if (platform != PLATFORM_UNKNOWN && file_is_of_dives(plan->file) && !platform_dives(platform))
        return FAIL(error, DIAG_platform_not_served,
                    "the %.80s profile is for a glider, auv, rov or lowered instrument, and this "
                    "platform is '%s'; --profile ncei serves that",
                    publication->centre->name, platform_names[platform]);
    if (platform != PLATFORM_UNKNOWN && !plan->file->offered)
        return FAIL(error, DIAG_platform_not_served,
                    "the %.80s profile has no shape for a %s platform, and this one is '%s'; "
                    "--profile ncei has one%s",
                    publication->centre->name, moving ? "moving" : "fixed",
                    platform_names[platform], plan_suggest_dives(plan));
    return take_keys(plan, error) && creation_time(&plan->created, error);
}

static bool check_position(struct publish_plan *plan, const struct recording *recording,
                           struct error *error)
{
    if (file_is_of_dives(plan->file))
        return recording->survey.context.track ||
               FAIL(
                   error, DIAG_position_needed,
                   "%s: has no track, so its dives cannot be found; under 'deployment' give a "
                   "'track' with the fixes before and after each dive, or the ship's during a cast",
                   recording->sources[0].path);
    plan->positions_known = plan->moving && recording->survey.positions > 0;
    plan->fills_positions = plan->positions_known && !track_has_fixes(recording->track) &&
                            recording->survey.positions < recording->survey.ensembles;
    return plan->positions_known || !isnan(plan->metadata->facts.latitude) ||
           FAIL(error, DIAG_position_needed,
                "%s: has no position; under 'deployment' give a track that covers its times, or "
                "one latitude and longitude%s",
                recording->sources[0].path, plan_suggest_dives(plan));
}

static bool check_north(enum north north, const char *name, struct error *error)
{
    if (north == NORTH_UNMEASURED)
        return FAIL(error, DIAG_north_never_measured,
                    "%s: north is unknown, because the heading was never measured; it can be "
                    "archived with 'pd0nc convert', but not published",
                    name);
    return north == NORTH_TRUE ||
           FAIL(error, DIAG_north_needed,
                "%s: north is unknown, because the recording does not say whether its heading is "
                "true or magnetic; under 'deployment' give 'magnetic_declination: 0' for a gyro or "
                "GPS heading, or the declination for a compass",
                name);
}

/* An unknown north can be the reason for missing currents, so it is named first. */
static bool check_currents(const struct publish_plan *plan, const char *name, struct error *error)
{
    const struct currents_plan *currents = &plan->layout.currents;
    bool profiled = layout_find(&plan->layout, "current_east");
    if (profiled && !check_north(currents->north, name, error))
        return false;
    if (profiled && (!currents->absence || file_is_of_dives(plan->file)))
        return true;
    const char *remedy = "; 'pd0nc convert' archives what it holds";
    if (profiled && plan->moving)
        remedy = platform_dives(plan->metadata->facts.platform)
                     ? plan_suggest_dives(plan)
                     : "; a track with a fix each minute gives that, under 'deployment'";
    return FAIL(error, DIAG_nothing_to_publish, "%s: has no currents to publish: %s%s", name,
                currents->absence ? currents->absence : "it holds no velocity profile", remedy);
}

void plan_list_failed(const struct publish_plan *plan, unsigned among, struct buffer *out)
{
    const char *separator = "";
    for (enum check_id check = 0; check < CHECKS; check++) {
        if (plan->layout.currents.checks.at[check].failed && among >> check & 1) {
            buffer_printf(out, "%s%s", separator, check_name(check));
            separator = ", ";
        }
    }
}

static bool check_verdicts(const struct publish_plan *plan, const char *name, struct error *error)
{
    struct buffer open = {0};
    struct buffer all = {0};
    plan_list_failed(plan, ~plan->settings->accepted, &open);
    plan_list_failed(plan, ~0U, &all);
    bool ok = (!open.failed || FAIL_MEMORY(error)) &&
              (open.length == 0 ||
               FAIL(error, DIAG_check_not_accepted,
                    "%s: fails a cross-check (%s), so its currents may be wrong; settle the cause "
                    "that the warning names, or if they are right add 'accept: [%s]' under "
                    "'publish'",
                    name, buffer_text(&open), buffer_text(&all)));
    buffer_free(&open);
    buffer_free(&all);
    return ok;
}

static bool plan_grid(struct publish_plan *plan, double step, struct error *error)
{
    const struct publishing *given = plan->settings;
    const struct pd0_axis_survey *axis = &plan->layout.survey->axes[PD0_MAIN_AXIS];
    if (isnan(step))
        step = fmax((double)axis->length.most / 100, FINEST_DEPTH_STEP);
    /* A limit that is a multiple of the step must not be lost to rounding. */
    double first = ceil(fmax(given->depth_min, 0) / step - 1e-6);
    double last = floor(fmin(given->depth_max, DEEPEST_LEVEL) / step + 1e-6);
    plan->grid = (struct grid){step, (uint32_t)fmax(first, 0), (uint32_t)last};
    return first <= last ||
           FAIL(error, DIAG_bad_grid,
                "no multiple of %g m lies between depth_min and depth_max; under 'publish' widen "
                "them%s",
                step, file_is_of_dives(plan->file) ? "" : ", or give a smaller depth_step");
}

/* The distance that an instrument reports wanders by centimetres with the speed of sound, so two
 * pieces of a deployment would get different axes from it. */
static bool plan_own_cells(struct publish_plan *plan, const char *name, struct error *error)
{
    const struct publishing *given = plan->settings;
    const struct pd0_axis_survey *axis = &plan->layout.survey->axes[PD0_MAIN_AXIS];
    double usual = axis->usual_distance / 100.0;
    double length = (double)axis->length.most / 100;
    bool to_join = !isnan(given->depth_min) && !isnan(given->depth_max);
    if (!axis->steady)
        return FAIL(error, DIAG_cells_not_steady,
                    "%s: its cells change in size or distance, and this profile has one axis of "
                    "cells; publish each setup's files apart, or use a profile on fixed depths",
                    name);
    if (to_join || !isnan(given->depth_step))
        diagnose(DIAG_grid_not_used, NULL,
                 "this profile keeps all of the instrument's own cells, ungridded");
    plan->first_cell = to_join && length >= SHORTEST_ROUNDED_CELL ? round(usual * 10) / 10 : usual;
    if (!isnan(given->first_cell))
        plan->first_cell = given->first_cell;
    return fabs(plan->first_cell - usual) <= length / 4 ||
           FAIL(error, DIAG_depth_needed,
                "%s: its first cell lies at %g m, over a quarter of a cell from the metadata's "
                "first_cell of %g m; correct or remove that",
                name, usual, plan->first_cell);
}

static bool take_typed_depth(struct publish_plan *plan, const char *name)
{
    double typed = layout_constant(&plan->layout, "transducer_depth");
    if (plan->moving || !(typed > 0))
        return false;
    plan->nominal_depth = typed;
    diagnose(DIAG_depth_not_measured, name,
             "no depth was measured, so the %g m that was typed into the instrument is "
             "used; '" NOMINAL_DEPTH "' in the metadata confirms or replaces it",
             typed);
    return true;
}

/* One of the two is wrong, and users of the instrument's own cells place them by the nominal one.
 */
static void compare_nominal_depth(const struct publish_plan *plan, const char *name)
{
    double measured = plan->layout.currents.extent.instrument.typical;
    if (plan->depth_known && fabs(plan->nominal_depth - measured) >
                                 fmax(NOMINAL_DEPTH_MARGIN, NOMINAL_DEPTH_SHARE * measured))
        diagnose(DIAG_depth_disputed, name,
                 "the instrument mostly lay at %.0f m, but the metadata's " NOMINAL_DEPTH
                 " is %g m, and is published as it is",
                 measured, plan->nominal_depth);
}

static void warn_of_unused_key(bool given, const char *key, const char *reason)
{
    if (given)
        diagnose_fully((struct diagnostic){DIAG_key_not_for_dives, .topic = key},
                       "'%s' under 'publish' is not used, because %s", key, reason);
}

static bool plan_nodes(struct publish_plan *plan, const char *name, struct error *error)
{
    const struct publishing *given = plan->settings;
    const struct dives *dives = &plan->layout.currents.dives;
    if (dives_count(dives) == 0)
        return FAIL(error, DIAG_nothing_to_publish, "%s: has no currents to publish: %s", name,
                    layout_find(&plan->layout, "instrument_depth")
                        ? "no dive was found in it; --profile ncei publishes ensembles"
                        : "no dive can be found without a depth; if the track has that, give "
                          "'depth_source: track' under 'deployment'");
    warn_of_unused_key(given->average != AVERAGE_NONE, "average", "each dive is one mean");
    warn_of_unused_key(!isnan(given->depth_step) && given->depth_step != dives->node_step,
                       "depth_step", "a dive's profile keeps the depths at which it was solved");
    warn_of_unused_key(!isnan(given->first_cell), "first_cell",
                       "a dive's profile is not on the instrument's own cells");
    plan->gridded = true;
    return plan_grid(plan, dives->node_step, error);
}

static bool plan_levels(struct publish_plan *plan, const char *name, struct error *error)
{
    const struct publishing *given = plan->settings;
    bool asked = !isnan(given->depth_step) || !isnan(given->depth_min) || !isnan(given->depth_max);
    if (file_is_of_dives(plan->file))
        return plan_nodes(plan, name, error);
    if (!plan->moving)
        compare_nominal_depth(plan, name);
    if (shape_of(plan->file)->cells)
        return plan_own_cells(plan, name, error);
    if (!plan->depth_known && isnan(plan->nominal_depth) && !take_typed_depth(plan, name))
        return FAIL(error, DIAG_depth_needed,
                    "%s: does not tell the instrument's depth; give '" NOMINAL_DEPTH
                    "' in the metadata, in metres below the surface",
                    name);
    /* A moving platform's cells lie at other depths each time, so only a grid can be averaged. */
    plan->gridded = !plan->moving || asked || plan_is_averaged(plan);
    return !plan->gridded || plan_grid(plan, given->depth_step, error);
}

/* Such a key is a legal attribute, so the metadata's reader lets it pass. */
static void warn_of_strays(const struct publish_plan *plan)
{
    for (const char *const *key = publishing_keys; *key; key++)
        if (attributes_find(&plan->metadata->globals, *key))
            diagnose_fully((struct diagnostic){DIAG_key_is_only_attribute, .topic = *key},
                           "'%s' is only an attribute where it stands; indent it under 'publish:'",
                           *key);
}

void plan_put_keys(const struct publish_plan *plan, struct attributes *values)
{
    const struct centre *centre = plan->publication->centre;
    for (size_t i = 0; i < centre->key_count; i++)
        attributes_remove(values, centre->keys[i].name);
    attributes_set_all(values, &plan->values);
}

static bool take_settings(struct publish_plan *plan, struct error *error)
{
    put_settings(&plan->known, &plan->layout);
    put_setting_number(&plan->known, KEY_depth_step, plan->gridded ? plan->grid.step : (double)NAN);
    put_setting_number(&plan->known, KEY_first_cell,
                       shape_of(plan->file)->cells ? plan->first_cell : (double)NAN);
    plan_put_keys(plan, &plan->known);
    return !plan->known.items.failed || FAIL_MEMORY(error);
}

bool plan_finish(struct publish_plan *plan, struct error *error)
{
    const struct layout_options options = {
        .currents = true, .true_north = true, .find_period = true};
    struct deployment *deployment = plan->publication->deployment;
    const struct pd0_survey *survey = &deployment->recording.survey;
    const char *name = deployment->recording.sources[0].path;
    warn_of_strays(plan);
    deployment->recording.dives_only = file_is_of_dives(plan->file);
    if (!examine_deployment(deployment, plan->publication->jobs, error) ||
        !check_position(plan, &deployment->recording, error) ||
        !layout_plan(&plan->layout, deployment, options, error) ||
        (file_is_of_dives(plan->file) &&
         !dive_pass(&plan->layout, plan->publication->jobs, error)) ||
        !layout_add_variables(&plan->layout, error))
        return false;
    plan->cells = survey->axes[PD0_MAIN_AXIS].cells;
    plan->start = plan->layout.currents.start;
    plan->end = plan->layout.currents.end;
    plan->longest_step = STEPS_IN_A_GAP * survey->usual_step;
    plan->depth_known = layout_find(&plan->layout, variable_in_role(AS_LEVEL)->name);

    if (!check_currents(plan, name, error) || !plan_levels(plan, name, error) ||
        !check_verdicts(plan, name, error))
        return false;
    return take_settings(plan, error);
}

void plan_free(struct publish_plan *plan)
{
    layout_free(&plan->layout);
    attributes_free(&plan->values);
    attributes_free(&plan->known);
}
