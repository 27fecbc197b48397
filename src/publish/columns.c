#include "publish/columns.h"

#include "base/log.h"
#include "base/text.h"
#include "publish/placeholders.h"

/* Valid ranges */

/* False if it is given, but as no number of the variable's type. */
static bool read_limit(const struct publish_plan *plan, const struct centre_variable *variable,
                       const char *name, double *limit)
{
    const struct attribute *given = attributes_find(&variable->attributes, name);
    struct buffer text = {0};
    *limit = given && !given->text ? given->numbers[0] : (double)NAN;
    bool ok = !given || !given->text || variable->type == VALUE_TEXT ||
              !placeholders_fill(&text, given->text, &plan->known) ||
              (text_to_number(buffer_text(&text), limit) && type_holds(variable->type, *limit));
    buffer_free(&text);
    return ok;
}

double plan_limit(const struct publish_plan *plan, const struct centre_variable *variable,
                  const char *name)
{
    double limit;
    return read_limit(plan, variable, name, &limit) ? limit : (double)NAN;
}

static double in_our_units(const struct centre_variable *variable, double value)
{
    return holds_clock(variable)
               ? (value * variable->factor + (double)variable->epoch) / TICKS_PER_SECOND
               : value / variable->factor;
}

/* Readers hide what lies outside the profile's valid range, so its flag must not call it good. */
static bool plan_range(struct publish_plan *plan, size_t index, struct error *error)
{
    const struct centre_variable *variable = &plan->file->variables[index];
    double least;
    double most;
    if (!read_limit(plan, variable, "valid_min", &least) ||
        !read_limit(plan, variable, "valid_max", &most))
        return FAIL_AT(error, DIAG_bad_profile, variable->place,
                       "with this metadata, the valid range of '%s' is no number that its type can "
                       "hold",
                       variable->name);
    plan->variables[index] = (struct variable_plan){
        NO_COLUMN, NO_COLUMN,
        isnan(least) || !is_screened(variable) ? -HUGE_VAL : in_our_units(variable, least),
        isnan(most) || !is_screened(variable) ? HUGE_VAL : in_our_units(variable, most)};
    return true;
}

/* Variables by their names in an archive */

/* Whether another axis has the main one's cells, as a vertical beam mostly does. Its first cell may
 * be out by a quarter of a cell, as far as the metadata's first_cell may. */
static bool has_main_cells(const struct pd0_survey *survey, enum pd0_axis axis)
{
    const struct pd0_axis_survey *own = &survey->axes[axis];
    const struct pd0_axis_survey *main = &survey->axes[PD0_MAIN_AXIS];
    return own == main || (own->steady && main->steady && own->length.most == main->length.most &&
                           fabs((double)own->usual_distance - main->usual_distance) <=
                               (double)main->length.most / 4);
}

/* Why the archive's variable cannot be published as the profile asks; NULL if it can. */
static const char *obstacle(const struct publish_plan *plan, const struct centre_variable *variable,
                            const struct binding *binding, const struct variable *archived)
{
    const char *units = attributes_text(&archived->attributes, "units");
    const struct spelt_unit *ours = variable->holds->units;
    if (binding->axis != PD0_NO_AXIS && !has_main_cells(plan->layout.survey, binding->axis))
        return "its cells are not those of the currents, and a published file has one axis of them";
    if (ours && attributes_find(&variable->attributes, "units") &&
        !(units && strcmp(units, ours->name) == 0))
        return "this instrument records it in other units than the profile names";
    return NULL;
}

/* A series of a field is read as a double, which holds any count exactly. */
static bool bind_named(const struct publish_plan *plan, const struct centre_variable *variable,
                       const struct variable_row *holds, struct column_source *source)
{
    const struct variable *archived = schema_find(&plan->layout.schema, holds->name);
    struct binding *binding = &source->binding;
    if (!archived)
        return false;
    layout_bind(&plan->layout, holds, binding);
    if (holds->origin == FROM_FIELD) {
        binding->axis = binding->column->block->axis;
        binding->type = has_levels(holds) ? VALUE_FLOAT : VALUE_DOUBLE;
    }
    source->is_scalar = holds->dimensions == BY_TIME && !archived->per_row;
    const char *reason = obstacle(plan, variable, binding, archived);
    if (reason)
        diagnose_fully((struct diagnostic){DIAG_variable_left_out, .topic = variable->name},
                       "'%s', which holds %s, is left out: %s", variable->name, holds->name,
                       reason);
    return !reason;
}

static void tell_of_lacking(const struct publish_plan *plan)
{
    const struct centre_file *file = plan->file;
    struct buffer names = {0};
    for (const struct centre_variable *it = file->variables; it < file->variables + file->count;
         it++) {
        bool lacking = it->part == PART_VALUE && row_is_named(it->holds);
        for (size_t i = 0; lacking && i < MOST_CHOICES && it->choices[i]; i++)
            lacking = !layout_find(&plan->layout, it->choices[i]->name);
        if (lacking)
            buffer_printf(&names, "%s%s (%s)", names.length > 0 ? ", " : "", it->name,
                          it->holds->name);
    }
    if (names.length > 0)
        diagnose(DIAG_variable_not_recorded, NULL,
                 "the file goes without what this recording does not give: %s",
                 buffer_text(&names));
    buffer_free(&names);
}

/* Columns */

/* False if the deployment cannot give it. */
static bool bind(const struct publish_plan *plan, const struct centre_variable *variable,
                 struct column_source *source)
{
    const struct binding *binding = &source->binding;
    if (row_is_named(variable->holds)) {
        for (size_t i = 0; i < MOST_CHOICES && variable->choices[i]; i++)
            if (bind_named(plan, variable, variable->choices[i], source))
                return true;
        return false;
    }
    bool given = layout_bind(&plan->layout, variable->holds, &source->binding);
    if (given && binding->column && binding->axis == PD0_NO_AXIS)
        given = pd0_survey_is_measured(plan->layout.survey, binding->column);
    /* Of the words, only instrument_depth has a second choice. */
    source->is_nominal = !given && variable->choices[1] && !isnan(plan->nominal_depth);
    /* A moving platform's own cells have their depths in a column, even if those are nominal. */
    if (role_of(variable) == AS_LEVEL)
        return plan->moving && !plan->gridded;
    return given || source->is_nominal;
}

/* Variables that are screened alike share a column. */
static size_t add_column(struct publish_plan *plan, const struct centre_variable *variable,
                         const struct variable_plan *range, bool keeps_failed)
{
    struct column_source source = {.least = range->least, .most = range->most};
    if (!bind(plan, variable, &source))
        return NO_COLUMN;
    for (size_t i = 0; i < plan->format.columns; i++) {
        const struct column_source *other = &plan->sources[i];
        if (other->binding.row == source.binding.row && other->least == source.least &&
            other->most == source.most && plan->rules[i].keeps_failed == keeps_failed)
            return i;
    }
    const struct binding *binding = &source.binding;
    plan->sources[plan->format.columns] = source;
    plan->rules[plan->format.columns] = (struct column_rule){
        binding->row->origin == FROM_FIELD ? pd0_field_averaging(binding->column->field)
                                           : binding->row->averaging,
        keeps_failed};
    return plan->format.columns++;
}

/* It is screened as the file's first variable that holds it. */
static size_t add_component(struct publish_plan *plan, const char *word, bool keeps_failed)
{
    const struct centre_variable *component = file_holder(plan->file, variable_held_as(word));
    return add_column(plan, component, plan_of(plan, component), keeps_failed);
}

static void add_columns(struct publish_plan *plan, bool profiles)
{
    for (size_t i = 0; i < plan->file->count; i++) {
        const struct centre_variable *variable = &plan->file->variables[i];
        struct variable_plan *own = &plan->variables[i];
        enum role role = role_of(variable);
        if (variable->part != PART_VALUE || has_levels(variable->holds) != profiles)
            continue;
        if (role == AS_SPEED || role == AS_DIRECTION) {
            own->column = add_component(plan, "east", variable->keeps_failed);
            own->north_column = add_component(plan, "north", variable->keeps_failed);
        } else if (role == AS_MEASUREMENT || role == AS_LEVEL) {
            own->column = add_column(plan, variable, own, variable->keeps_failed);
        }
    }
}

static size_t column_holding(const struct publish_plan *plan, const char *word)
{
    const struct centre_variable *holder = file_holder(plan->file, variable_held_as(word));
    return holder ? plan_of(plan, holder)->column : NO_COLUMN;
}

bool plan_columns(struct publish_plan *plan, struct error *error)
{
    const struct centre_variable depth = {.holds = variable_held_as("instrument_depth")};
    for (size_t i = 0; i < plan->file->count; i++)
        if (!plan_range(plan, i, error))
            return false;
    plan->format.rules = plan->rules;
    add_columns(plan, true);
    plan->format.profiles = plan->format.columns;
    add_columns(plan, false);
    plan->east_column = column_holding(plan, "east");
    plan->level_column = column_holding(plan, "level");
    plan->depth_column = column_holding(plan, "instrument_depth");
    /* Its mean and its extent are wanted even if no variable holds it. */
    if (plan->depth_column == NO_COLUMN && !file_is_of_dives(plan->file))
        plan->depth_column = add_column(
            plan, &depth, &(struct variable_plan){.least = -HUGE_VAL, .most = HUGE_VAL}, false);
    tell_of_lacking(plan);
    return true;
}

/* What the file has */

const struct column_source *plan_column_source(const struct publish_plan *plan,
                                               const struct centre_variable *variable)
{
    size_t column = plan_of(plan, variable)->column;
    return column == NO_COLUMN ? NULL : &plan->sources[column];
}

const struct variable_row *plan_holds(const struct publish_plan *plan,
                                      const struct centre_variable *variable)
{
    const struct column_source *source = plan_column_source(plan, variable);
    return source && row_is_named(variable->holds) ? source->binding.row : variable->holds;
}

static bool has_companion(const struct publish_plan *plan, const struct centre_variable *variable)
{
    const struct column_source *source = plan_column_source(plan, variable);
    const char *mode = attributes_text(&plan->metadata->globals, MODE_KEY);
    if (variable->part == PART_FLAGS)
        return true;
    if (source && source->is_scalar)
        return false;
    if (variable->part == PART_MODE)
        return mode && strcmp(mode, MIXED_MODE) == 0;
    /* Of a dive, only a current has an uncertainty, and only its profile a count. */
    if (file_is_of_dives(plan->file) && variable->part != PART_BOUNDS)
        return variable->part == PART_ERROR ? variable->holds->published.is_current
                                            : has_levels(variable->holds);
    return plan_is_averaged(plan);
}

bool plan_has(const struct publish_plan *plan, const struct centre_variable *variable)
{
    if (variable->part != PART_VALUE && !has_companion(plan, variable))
        return false;
    if (role_of(variable) == AS_NOMINAL_DEPTH)
        return !isnan(plan->nominal_depth);
    return !is_screened(variable) || plan_column_source(plan, variable);
}

bool plan_is_nominal(const struct publish_plan *plan, const struct centre_variable *variable)
{
    const struct column_source *source = plan_column_source(plan, variable);
    return source && source->is_nominal;
}

struct extents plan_extents(const struct publish_plan *plan, const struct centre_variable *variable)
{
    const struct column_source *source = plan_column_source(plan, variable);
    return source && source->is_scalar
               ? (struct extents){0}
               : shape_extents(plan->file->shape, variable->holds, variable->part);
}
