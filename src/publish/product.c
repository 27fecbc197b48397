#include "publish/product.h"

#include "base/calendar.h"
#include "base/log.h"
#include "base/quantity.h"
#include "deployment/examine.h"
#include "deployment/lay_out.h"
#include "deployment/provenance.h"
#include "publish/keys.h"
#include "publish/placeholders.h"

#include <math.h>

/* A step of more than this many usual ones starts a new burst. */
#define STEPS_IN_A_GAP 4
#define SHORTEST_ROUNDED_CELL 0.5 /* m */
/* How far a mooring may lie from its plan: the larger of these. */
#define NOMINAL_DEPTH_MARGIN 15.0 /* m */
#define NOMINAL_DEPTH_SHARE 0.1

const struct binding *product_binding(const struct product *product, const char *name)
{
    const struct schema *schema = &product->layout.schema;
    for (size_t i = 0; name && i < schema->count; i++)
        if (strcmp(schema->variables[i]->name, name) == 0)
            return layout_binding(&product->layout, i);
    return NULL;
}

const struct attributes *product_attributes(const struct product *product, const char *name)
{
    static const struct attributes none;
    const struct variable *variable = name ? schema_find(&product->layout.schema, name) : NULL;
    return variable ? &variable->attributes : &none;
}

double product_setting(const struct product *product, const char *name)
{
    const struct binding *binding = product_binding(product, name);
    int64_t count;
    return binding && binding->constant &&
                   pd0_survey_constant(&product->layout.recording->survey, binding->column, &count)
               ? pd0_column_value(binding->column, count)
               : (double)NAN;
}

static void take_nominal_depth(struct product *product, struct key_faults *faults)
{
    const struct attribute *given = attributes_find(&product->metadata.globals, NOMINAL_DEPTH);
    struct buffer text = {0};
    product->nominal_depth = NAN;
    if (given)
        placeholders_put_value(&text, given);
    if (given && !quantity_number(buffer_text(&text), 0, DEEPEST_LEVEL, &product->nominal_depth) &&
        !strstr(buffer_text(&faults->wrong), NOMINAL_DEPTH)) {
        buffer_separate(&faults->wrong, "; ");
        buffer_printf(&faults->wrong, NOMINAL_DEPTH " cannot be '%.40s' (metres below the surface)",
                      buffer_text(&text));
    }
    buffer_free(&text);
}

static void list_missing_facts(const struct product *product, struct buffer *missing)
{
    const struct deployment_facts *facts = &product->metadata.facts;
    bool unknown = facts->platform == PLATFORM_UNKNOWN;
    bool may_move =
        unknown ? product->publication->centre->forms[MOTION_MOVING].offered : product->moving;
    bool no_position = !may_move && isnan(facts->latitude);
    if (!unknown && !no_position)
        return;
    buffer_separate(missing, ", and ");
    buffer_printf(missing, "under 'deployment' %s%s%s", unknown ? "the platform" : "",
                  unknown && no_position ? " and " : "",
                  no_position ? "the position (latitude, longitude)" : "");
}

static bool take_keys(struct product *product, struct error *error)
{
    const struct centre *centre = product->publication->centre;
    struct key_faults faults = {0};
    keys_take(centre, &product->metadata.globals, &product->values, &faults);
    take_nominal_depth(product, &faults);
    list_missing_facts(product, &faults.missing);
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
    return !missing && !wrong && (!product->values.items.failed || FAIL_MEMORY(error));
}

bool product_start(struct product *product, const struct publication *publication,
                   struct error *error)
{
    enum platform platform = publication->deployment->metadata.facts.platform;
    bool moving = !platform_is_fixed(platform);
    int64_t now;
    *product = (struct product){
        .publication = publication,
        .settings = &publication->deployment->metadata.publishing,
        .form = &publication->centre->forms[moving ? MOTION_MOVING : MOTION_FIXED],
        .moving = moving,
        .metadata = publication->deployment->metadata,
    };
    if (platform != PLATFORM_UNKNOWN && !product->form->offered)
        return FAIL(error, DIAG_platform_not_served,
                    "the %.80s profile has no shape for a %s platform, and this one is '%s'; "
                    "--profile ncei has one",
                    publication->centre->name, moving ? "moving" : "fixed",
                    platform_names[platform]);
    return take_keys(product, error) && creation_time(&now, error);
}

static bool check_position(struct product *product, const struct recording *recording,
                           struct error *error)
{
    product->positions_known = product->moving && recording->survey.positions > 0;
    return product->positions_known || !isnan(product->metadata.facts.latitude) ||
           FAIL(error, DIAG_position_needed,
                "%s: has no position; under 'deployment' give a track that covers its times, or "
                "one latitude and longitude",
                recording->sources[0].path);
}

static bool lay_out_archive(struct product *product, struct recording *recording,
                            struct error *error)
{
    const struct publication *publication = product->publication;
    struct corrections *corrections = &product->metadata.facts.corrections;
    /* The `variables` section may name the published variables, which the archive lacks. */
    product->metadata.variable_count = 0;
    if (corrections->igrf == IGRF_NEVER)
        corrections->igrf = IGRF_IF_MAGNETIC;
    if (corrections->find_start == FIND_NEVER)
        corrections->find_start = FIND_QUIETLY;
    if (corrections->find_end == FIND_NEVER)
        corrections->find_end = FIND_QUIETLY;
    product->doctored = (struct deployment){*recording, product->metadata};
    product->conversion =
        (struct conversion){{.currents = true, .no_residue = true, .jobs = publication->jobs},
                            &product->doctored,
                            publication->command};
    if (!examine_recording(recording, &product->metadata.facts,
                           publication->jobs > 1 ? HASHES_IN_BACKGROUND : HASHES_NOW, error) ||
        !check_position(product, recording, error))
        return false;
    product->doctored.recording = *recording;
    return lay_out(&product->layout, &product->conversion, recording, error);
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
static bool check_currents(const struct product *product, const char *name, struct error *error)
{
    const struct currents_plan *plan = &product->layout.currents;
    bool profiled = product_binding(product, holdings[HOLDS_EAST].source);
    if (profiled && !check_north(plan->north, name, error))
        return false;
    return (profiled && !plan->absence) ||
           FAIL(error, DIAG_nothing_to_publish, "%s: has no currents to publish: %s; %s", name,
                plan->absence ? plan->absence : "it holds no velocity profile",
                profiled && product->moving
                    ? "a track with a fix each minute gives that, under 'deployment'"
                    : "'pd0nc convert' archives what it holds");
}

void product_list_failed(const struct product *product, unsigned among, struct buffer *out)
{
    const char *separator = "";
    for (size_t check = 0; check < CHECKS; check++) {
        if (product->layout.currents.checks.at[check].failed && among >> check & 1) {
            buffer_printf(out, "%s%s", separator, check_name(check));
            separator = ", ";
        }
    }
}

static bool check_verdicts(const struct product *product, const char *name, struct error *error)
{
    struct buffer open = {0};
    struct buffer all = {0};
    product_list_failed(product, ~product->settings->accepted, &open);
    product_list_failed(product, ~0U, &all);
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

static bool plan_grid(struct product *product, struct error *error)
{
    const struct publishing *settings = product->settings;
    const struct pd0_axis_survey *axis = &product->layout.recording->survey.axes[PD0_MAIN_AXIS];
    double step = settings->depth_step;
    if (isnan(step))
        step = fmax((double)axis->length.most / 100, FINEST_DEPTH_STEP);
    /* A limit that is a multiple of the step must not be lost to rounding. */
    double first = ceil(fmax(settings->depth_min, 0) / step - 1e-6);
    double last = floor(fmin(settings->depth_max, DEEPEST_LEVEL) / step + 1e-6);
    product->grid = (struct grid){step, (uint32_t)fmax(first, 0), (uint32_t)last};
    return first <= last ||
           FAIL(error, DIAG_bad_grid,
                "no multiple of %g m lies between depth_min and depth_max; under 'publish' widen "
                "them, or give a smaller depth_step",
                step);
}

/* The distance that an instrument reports wanders by centimetres with the speed of sound, so two
 * pieces of a deployment would get different axes from it. */
static bool plan_own_cells(struct product *product, const char *name, struct error *error)
{
    const struct publishing *settings = product->settings;
    const struct pd0_axis_survey *axis = &product->layout.recording->survey.axes[PD0_MAIN_AXIS];
    double usual = axis->usual_distance / 100.0;
    double length = (double)axis->length.most / 100;
    bool to_join = !isnan(settings->depth_min) && !isnan(settings->depth_max);
    if (!axis->steady)
        return FAIL(error, DIAG_cells_not_steady,
                    "%s: its cells change in size or distance, and this profile has one axis of "
                    "cells; publish each setup's files apart, or use a profile on fixed depths",
                    name);
    if (to_join || !isnan(settings->depth_step))
        diagnose(DIAG_grid_not_used, NULL,
                 "this profile keeps all of the instrument's own cells, ungridded");
    product->first_cell =
        to_join && length >= SHORTEST_ROUNDED_CELL ? round(usual * 10) / 10 : usual;
    if (!isnan(settings->first_cell))
        product->first_cell = settings->first_cell;
    return fabs(product->first_cell - usual) <= length / 4 ||
           FAIL(error, DIAG_depth_needed,
                "%s: its first cell lies at %g m, over a quarter of a cell from the metadata's "
                "first_cell of %g m; correct or remove that",
                name, usual, product->first_cell);
}

static bool take_typed_depth(struct product *product, const char *name)
{
    double typed = product_setting(product, "transducer_depth");
    if (product->moving || !(typed > 0))
        return false;
    product->nominal_depth = typed;
    diagnose(DIAG_depth_not_measured, name,
             "no depth was measured, so the %g m that was typed into the instrument is "
             "used; '" NOMINAL_DEPTH "' in the metadata confirms or replaces it",
             typed);
    return true;
}

/* Users of the instrument's own cells place them by the nominal depth. */
static void compare_nominal_depth(const struct product *product, const char *name)
{
    double measured = product->layout.currents.extent.instrument.typical;
    if (product->depth_known && fabs(product->nominal_depth - measured) >
                                    fmax(NOMINAL_DEPTH_MARGIN, NOMINAL_DEPTH_SHARE * measured))
        diagnose(DIAG_depth_disputed, name,
                 "the instrument mostly lay at %.0f m, but the metadata's " NOMINAL_DEPTH
                 " is %g m, and is published as it is",
                 measured, product->nominal_depth);
}

static bool plan_levels(struct product *product, const char *name, struct error *error)
{
    const struct publishing *settings = product->settings;
    bool asked =
        !isnan(settings->depth_step) || !isnan(settings->depth_min) || !isnan(settings->depth_max);
    if (form_find(product->form, HOLDS_NOMINAL_DEPTH))
        compare_nominal_depth(product, name);
    if (product->form->shape == SHAPE_SENSOR)
        return plan_own_cells(product, name, error);
    if (!product->depth_known && isnan(product->nominal_depth) && !take_typed_depth(product, name))
        return FAIL(error, DIAG_depth_needed,
                    "%s: does not tell the instrument's depth; give '" NOMINAL_DEPTH
                    "' in the metadata, in metres below the surface",
                    name);
    /* A moving platform's cells lie at other depths each time, so only a grid can be averaged. */
    product->gridded = !product->moving || asked || product_is_averaged(product);
    return !product->gridded || plan_grid(product, error);
}

static void choose_lanes(struct product *product)
{
    const struct pd0_survey *survey = &product->layout.recording->survey;
    for (enum holding holding = 0; holding < LANES; holding++) {
        const struct binding *binding = product_binding(product, holdings[holding].source);
        product->carried[holding] = binding && form_find(product->form, holding) &&
                                    (binding->origin != FROM_COLUMN || is_per_level(holding) ||
                                     pd0_survey_is_measured(survey, binding->column));
    }
    product->carried[HOLDS_LEVEL] = product->moving && !product->gridded;
}

/* Such a key is a legal attribute, so the metadata's reader lets it pass. */
static void warn_of_strays(const struct product *product)
{
    for (const char *const *key = publishing_keys; *key; key++)
        if (attributes_find(&product->metadata.globals, *key))
            diagnose_fully((struct diagnostic){DIAG_key_is_only_attribute, .topic = *key},
                           "'%s' is only an attribute where it stands; indent it under 'publish:'",
                           *key);
}

bool product_plan(struct product *product, struct recording *recording, struct error *error)
{
    const struct pd0_survey *survey = &recording->survey;
    const char *name = recording->sources[0].path;
    log_diagnostics(&product->metadata.doubts);
    warn_of_strays(product);
    if (!lay_out_archive(product, recording, error))
        return false;
    product->cells = survey->axes[PD0_MAIN_AXIS].cells;
    product->start = product->layout.currents.start;
    product->end = product->layout.currents.end;
    product->longest_step = STEPS_IN_A_GAP * survey->usual_step;
    product->depth_known = product_binding(product, holdings[HOLDS_LEVEL].source) != NULL;

    if (!check_currents(product, name, error) || !plan_levels(product, name, error) ||
        !check_verdicts(product, name, error))
        return false;
    choose_lanes(product);
    return true;
}

void product_free(struct product *product)
{
    layout_free(&product->layout);
    attributes_free(&product->values);
}
