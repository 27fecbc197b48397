#include "publish/variable_attributes.h"

#include "base/log.h"
#include "base/text.h"
#include "publish/placeholders.h"
#include "publish/positions.h"
#include "publish/screening.h"

#include <stdio.h>

/* An empty list if the deployment has no such variable. */
static const struct attributes *archived_attributes(const struct publish_plan *plan,
                                                    const char *name)
{
    static const struct attributes none;
    const struct variable *variable = name ? schema_find(&plan->layout.schema, name) : NULL;
    return variable ? &variable->attributes : &none;
}

/* Those that the archive's variable has for the method's sake. */
static void copy_method(struct attributes *list, const struct attributes *archived)
{
    static const char *const own[] = {"_FillValue",  "long_name",   "standard_name",
                                      "units",       "coordinates", "ancillary_variables",
                                      "flag_values", "comment",     "coverage_content_type",
                                      NULL};
    for (size_t i = 0; i < attributes_count(archived); i++) {
        const struct attribute *attribute = attributes_at(archived, i);
        if (text_find(attribute->name, own) < 0 && !attributes_find(list, attribute->name))
            attributes_set(list, attribute);
    }
}

static void comment(struct attributes *list, const char *text)
{
    if (text)
        attributes_extend(list, "comment", " ", text);
}

static void comment_on_filled_positions(const struct publish_plan *plan, struct attributes *list)
{
    char gap[CALENDAR_TEXT_SIZE];
    char text[256];
    snprintf(text, sizeof text,
             "An ensemble without a fix is placed linearly in time between those on either side, "
             "across gaps of up to %s, or else at one that is within %d s of it.",
             calendar_format_duration(plan->metadata->facts.track_max_gap, gap), FIX_HOLDS_SECONDS);
    comment(list, text);
}

/* What the profile says of a measured depth does not hold. */
static void mark_as_nominal(struct attributes *list)
{
    for (size_t i = attributes_count(list); i-- > 0;)
        if (text_starts_with(attributes_at(list, i)->name, "sensor_"))
            attributes_remove(list, attributes_at(list, i)->name);
    attributes_remove(list, "processing_level");
    attributes_remove(list, "cell_methods");
    attributes_set_text(list, "long_name", "nominal depth of the instrument");
    attributes_set_text(list, "coverage_content_type", "referenceInformation");
    comment(list, "The nominal depth throughout, because no depth was measured.");
}

static void comment_on_value(const struct description *description,
                             const struct centre_variable *variable, struct attributes *list)
{
    const struct publish_plan *plan = description->plan;
    const struct variable_row *holds = variable->holds;
    const struct attributes *archived = archived_attributes(plan, plan_source(plan, holds)->name);
    enum role role = holds->published.role;
    bool averaged = plan_is_averaged(plan);
    comment(list, holds->published.comment);
    if (role == AS_TIME) {
        comment(list, averaged ? rows_of(plan->file)->time_of_mean : "The ensemble's start.");
        archived = archived_attributes(plan, holds->name); /* which says by what clock */
    } else if (role == AS_LEVEL && shape_of(plan->file)->cells) {
        comment(list, "To the centre of the cell; along the instrument's axis unless the "
                      "currents were bin-mapped.");
    } else if (role == AS_LEVEL) {
        comment(list, plan->gridded ? "Fixed levels." : "The centre of each cell.");
        comment(list, plan->depth_known ? NULL : "From a nominal depth, not from a sensor.");
    } else if ((role == AS_LATITUDE || role == AS_LONGITUDE) && !plan->moving) {
        comment(list, "From the metadata.");
        return;
    } else if (plan_is_nominal(plan, variable)) {
        mark_as_nominal(list);
    }
    if (holds->published.keeps_comment)
        comment(list, attributes_text(archived, "comment"));
    if ((role == AS_LATITUDE || role == AS_LONGITUDE) && plan->fills_positions)
        comment_on_filled_positions(plan, list);
    if (holds->published.is_current)
        copy_method(list, archived);
}

/* The archive's word on the north of a heading stands, whatever the profile says. */
static void comment_on_named(const struct publish_plan *plan,
                             const struct centre_variable *variable, struct attributes *list)
{
    const struct variable_row *holds = plan_holds(plan, variable);
    const struct attributes *archived = archived_attributes(plan, holds->name);
    enum averaging averaging = plan->rules[plan_of(plan, variable)->column].averaging;
    bool gridded = has_levels(holds) && plan->gridded;
    comment(list, attributes_text(archived, "comment"));
    if (holds->origin == FROM_FIELD && has_levels(holds))
        comment(list, AS_RECORDED);
    if (averaging == BY_BEARING && text_ends_with(holds->name, "heading"))
        attributes_set_text(list, "north_reference", "unknown");
    attributes_set_text(list, "north_reference", attributes_text(archived, "north_reference"));
    if (averaging == BY_MEAN || !(plan_is_averaged(plan) || gridded) ||
        file_is_of_dives(plan->file) || plan_column_source(plan, variable)->is_scalar)
        return;
    comment(list, gridded ? "An average, or a level between two cells, has" : "An average has");
    comment(list, averaging_rows[averaging].meaning);
    attributes_extend(list, "comment", "", ".");
}

static void describe_flags(const struct description *description, const struct centre_variable *of,
                           struct attributes *list)
{
    const struct variable_row *holds = of->holds;
    const struct row_kind *rows = rows_of(description->plan->file);
    const double *flags = description->plan->publication->centre->flags;
    const double in_order[] = {flags[GRADE_PASS], flags[GRADE_NOT_EVALUATED], flags[GRADE_SUSPECT],
                               flags[GRADE_FAIL], flags[GRADE_MISSING]};
    attributes_set_numbers(list, "pd0nc_flags", VALUE_I8, in_order, COUNT_OF(in_order));
    if (!is_screened(of))
        return;
    if (!holds->published.tested) {
        bool ranged = attributes_find(&of->attributes, "valid_min") ||
                      attributes_find(&of->attributes, "valid_max");
        comment(list, ranged ? "Not evaluated, except that a value outside the valid range fails."
                             : "Not evaluated: no quality control was applied.");
        return;
    }
    comment(list, rows->tests);
    comment(list,
            of->keeps_failed ? "A value that failed is kept." : "A value that failed is missing.");
    comment(list, "Velocity thresholds are in m s-1, tilts in "
                  "degrees, the side lobe "
                  "margin in cells, flat lines in repeats, the others as recorded.");
    comment(list, plan_is_averaged(description->plan) ? rows->flag_of_mean : NULL);
    if (holds->published.is_relative)
        comment(list,
                attributes_text(archived_attributes(description->plan, "relative_velocity_qc"),
                                "comment"));
    copy_method(list, archived_attributes(description->plan, "current_qc"));
}

static void list_coordinates(const struct description *description,
                             const struct centre_variable *variable, struct attributes *list)
{
    const struct centre_file *file = description->plan->file;
    enum role vertical = has_levels(variable->holds) ? AS_LEVEL : AS_NOMINAL_DEPTH;
    const struct centre_variable *depth = file_in_role(file, vertical);
    /* On a grid only a series lacks an axis. It lies at the instrument. */
    if (file->shape == SHAPE_GRID && !(depth && plan_has(description->plan, depth)))
        depth = file_holder(file, variable_held_as("instrument_depth"));
    const struct centre_variable *const axes[] = {file_in_role(file, AS_TIME),
                                                  file_in_role(file, AS_LATITUDE),
                                                  file_in_role(file, AS_LONGITUDE), depth};
    if ((file->shape == SHAPE_GRID && vertical == AS_LEVEL) || attributes_find(list, "coordinates"))
        return;
    for (size_t i = 0; i < COUNT_OF(axes); i++)
        if (axes[i] && axes[i]->holds != variable->holds && plan_has(description->plan, axes[i]))
            attributes_extend(list, "coordinates", " ", axes[i]->name);
}

static void set_cell_methods(const struct publish_plan *plan,
                             const struct centre_variable *variable, struct attributes *list)
{
    const char *time = rows_of(plan->file)->dimension ? plan->file->dimensions[EXTENT_TIME]
                                                      : file_in_role(plan->file, AS_TIME)->name;
    enum averaging averaging = plan->rules[plan_of(plan, variable)->column].averaging;
    const char *method = plan_is_averaged(plan) ? averaging_rows[averaging].method : "point";
    if (variable->part == PART_COUNT)
        method = "sum";
    if (method && (!file_is_of_dives(plan->file) || variable->holds->published.tested))
        attributes_printf(list, "cell_methods", "%s: %s", time, method);
}

static void link_to_parent(const struct description *description,
                           const struct centre_variable *variable)
{
    struct attributes *parent = &description->variables[variable->parent];
    if (variable->part == PART_BOUNDS)
        attributes_set_text(parent, "bounds", variable->name);
    else if (variable->part != PART_VALUE)
        attributes_extend(parent, "ancillary_variables", " ", variable->name);
}

/* The attributes that are placeholders too. Within itself, one stands for what it started as. */
static const char *const scoped[] = {"standard_name", "long_name", "units", NULL};

static void set_scope(struct attributes *values, const struct centre_variable *variable,
                      const struct attributes *start)
{
    attributes_set_text(values, "variable", variable->name);
    for (size_t i = 0; scoped[i]; i++) {
        attributes_remove(values, scoped[i]);
        attributes_set_text(values, scoped[i], attributes_text(start, scoped[i]));
    }
    for (size_t i = 0; scoped[i]; i++) {
        const struct attribute *own = attributes_find(&variable->attributes, scoped[i]);
        struct attributes filled = {0};
        if (own)
            placeholders_set(&filled, own, values);
        attributes_set_all(values, &filled);
        attributes_free(&filled);
    }
}

/* What a profile calls by its name in an archive starts with the attributes that it has there, but
 * for those that are about the rest of that file. CF allows masks only on integers. */
static void start_as_archived(const struct publish_plan *plan,
                              const struct centre_variable *variable, struct attributes *list)
{
    static const char *const left[] = {"_FillValue", "coordinates", "ancillary_variables",
                                       "axis",       "comment",     NULL};
    const struct attributes *archived = archived_attributes(plan, plan_holds(plan, variable)->name);
    bool without_masks = is_floating(variable->type) && attributes_find(archived, "flag_masks");
    for (size_t i = 0; i < attributes_count(archived); i++) {
        struct attribute attribute = *attributes_at(archived, i);
        char name[ARCHIVE_NAME_SIZE];
        if (text_find(attribute.name, left) >= 0 || names_have(&variable->removed, attribute.name))
            continue;
        if (has_type_of_variable(variable, attribute.name))
            attribute.type = variable->type;
        if (without_masks && text_starts_with(attribute.name, "flag_")) {
            snprintf(name, sizeof name, "bit_%s", attribute.name + strlen("flag_"));
            attribute.name = name;
        }
        attributes_set(list, &attribute);
    }
}

static void set_own(const struct description *description, const struct centre_variable *variable,
                    struct attributes *list)
{
    for (size_t i = 0; i < attributes_count(&variable->attributes); i++) {
        const struct attribute *own = attributes_at(&variable->attributes, i);
        if (variable->part == PART_VALUE && text_find(own->name, scoped) >= 0) {
            const struct attribute *filled = attributes_find(&description->values, own->name);
            if (filled)
                attributes_set(list, filled);
        } else if (own->text && variable->type != VALUE_TEXT &&
                   has_type_of_variable(variable, own->name)) {
            double limit = plan_limit(description->plan, variable, own->name);
            if (!isnan(limit))
                attributes_set_number(list, own->name, variable->type, limit);
        } else {
            placeholders_set(list, own, &description->values);
        }
    }
}

static void describe_value(const struct description *description,
                           const struct centre_variable *variable, struct attributes *list)
{
    const struct own_cells *cells = shape_of(description->plan->file)->cells;
    enum role role = role_of(variable);
    if (row_is_named(variable->holds))
        comment_on_named(description->plan, variable, list);
    else
        comment_on_value(description, variable, list);
    if (variable->keeps_failed)
        comment(list, "Values that failed are kept: use it only with its flags.");
    if (role == AS_LEVEL && cells && !cells->is_height && !description->statistics->facing_up)
        attributes_set_text(list, "positive", "down");
    if (role == AS_DIRECTION)
        attributes_set_text(list, "north_reference", "true");
    /* With this, Python's readers give a string in place of its letters. */
    if (role == AS_TEXT || role == AS_TIME_TEXT)
        attributes_set_text(list, "_Encoding", "utf-8");
}

static void describe_variable(struct description *description,
                              const struct centre_variable *variable, struct attributes *list)
{
    const struct publish_plan *plan = description->plan;
    bool is_value = variable->part == PART_VALUE;
    bool is_scalar = plan_extents(plan, variable).count == 0;
    if (is_value && row_is_named(variable->holds))
        start_as_archived(plan, variable, list);
    if (is_value)
        set_scope(&description->values, variable, list);
    set_own(description, variable, list);
    if ((is_screened(variable) && !is_scalar) || role_of(variable) == AS_REFUSAL)
        list_coordinates(description, variable, list);
    if (is_screened(variable) && !is_scalar && variable->part != PART_FLAGS &&
        variable->part != PART_MODE)
        set_cell_methods(plan, variable, list);
    if (is_value)
        describe_value(description, variable, list);
    if (variable->part == PART_FLAGS)
        describe_flags(description, &plan->file->variables[variable->parent], list);
    if (variable->part == PART_FLAGS && description->statistics->out_of_water > 0 &&
        fails_out_of_water(plan, plan_of(plan, variable)->column))
        comment(list, "Any value from outside the time in the water has failed.");
    if (variable->part == PART_ERROR)
        comment(list, rows_of(plan->file)->error_of_mean);
    withdraw_level(plan, list);
    link_to_parent(description, variable);
    if (role_of(variable) != AS_NOTHING &&
        !(shape_of(plan->file)->bare_bounds && variable->part == PART_BOUNDS))
        attributes_printf(list, "pd0nc_holds", "%s%s%s",
                          plan_holds(plan, variable)->published.holds, is_value ? "" : " ",
                          is_value ? "" : part_names[variable->part]);
}

static bool is_named(const struct publish_plan *plan, const struct centre_variable *variable,
                     const char *name)
{
    const char *archived = plan_source(plan, plan_holds(plan, variable))->name;
    return strcmp(variable->name, name) == 0 ||
           (variable->part == PART_VALUE && role_of(variable) == AS_MEASUREMENT && archived &&
            strcmp(archived, name) == 0);
}

/* The user's attributes go by the published name or the archive's. */
static void apply_metadata(const struct description *description,
                           const struct variable_metadata *given)
{
    const struct centre_file *file = description->plan->file;
    bool known = layout_find(&description->plan->layout, given->name);
    for (size_t k = 0; k < file->count; k++) {
        struct attributes *list = &description->variables[k];
        if (!is_named(description->plan, &file->variables[k], given->name))
            continue;
        known = true;
        for (size_t i = 0; i < attributes_count(&given->attributes); i++) {
            const struct attribute *attribute = attributes_at(&given->attributes, i);
            if (strcmp(attribute->name, "comment") == 0)
                comment(list, attribute->text);
            else if (strcmp(attribute->name, "standard_name") != 0 &&
                     strcmp(attribute->name, "cell_methods") != 0)
                attributes_set(list, attribute);
        }
    }
    if (!known)
        diagnose_fully((struct diagnostic){DIAG_variable_not_found, given->file,
                                           .topic = given->name, .line = given->line},
                       "neither the recording nor the profile has a variable '%s', so its "
                       "attributes are not used",
                       given->name);
}

bool describe_variables(struct description *description, struct error *error)
{
    const struct centre_file *file = description->plan->file;
    const struct metadata *metadata = description->plan->metadata;
    for (size_t i = 0; i < file->count; i++)
        if (description_has(description, &file->variables[i]))
            describe_variable(description, &file->variables[i], &description->variables[i]);
    for (size_t i = 0; i < metadata->variable_count; i++)
        apply_metadata(description, &metadata->variables[i]);
    bool failed = description->values.items.failed;
    for (size_t i = 0; i < file->count; i++)
        failed |= description->variables[i].items.failed;
    return !failed || FAIL_MEMORY(error);
}
