#include "publish/describe.h"

#include "base/log.h"
#include "base/text.h"
#include "publish/globals.h"
#include "publish/naming.h"
#include "publish/placeholders.h"

#include <stdlib.h>

/* Without limits from the metadata, the axis spans the levels that have a current. */
static bool size_axes(struct header *header, struct error *error)
{
    const struct product *product = header->product;
    const struct publishing *settings = product->settings;
    struct span good = header->yield->good_levels;
    size_t levels = product->cells;
    if (product->gridded) {
        header->first_level =
            isnan(settings->depth_min) ? (uint32_t)good.least : product->grid.shallowest;
        levels = (isnan(settings->depth_max) ? (uint32_t)good.most : product->grid.deepest) -
                 header->first_level + 1;
    }
    for (size_t i = 0; i < EXTENTS; i++)
        header->lengths[i] = 1;
    header->lengths[EXTENT_TIME] = (size_t)header->yield->strips;
    header->lengths[EXTENT_LEVEL] = levels;
    header->lengths[EXTENT_VERTICES] = shape_vertices(product->form->shape);
    return levels <= MOST_LEVELS ||
           FAIL(error, DIAG_bad_grid,
                "the depth axis would have %zu levels, and the limit is %d; under 'publish' give "
                "a larger depth_step, or bring depth_min and depth_max closer",
                levels, MOST_LEVELS);
}

static bool make_identifier(struct header *header, struct error *error)
{
    const struct centre_variable *variable = form_find(header->product->form, HOLDS_IDENTIFIER);
    if (!variable)
        return true;
    bool filled = placeholders_fill(&header->identifier, variable->value, &header->values);
    header->lengths[EXTENT_TEXT] = header->identifier.length;
    return (filled && header->identifier.length > 0) ||
           FAIL_AT(error, DIAG_bad_profile, variable->place,
                   "the metadata gives no value for '%s', which is %.200s", variable->name,
                   variable->value);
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

static void comment_on_value(const struct header *header, enum holding holding,
                             struct attributes *list)
{
    const struct product *product = header->product;
    const struct attributes *archived = product_attributes(product, holdings[holding].source);
    bool averaged = product_is_averaged(product);
    comment(list, holdings[holding].comment);
    if (holding == HOLDS_TIME) {
        comment(list, averaged ? "The middle of the averaging period." : "The ensemble's start.");
    } else if (holding == HOLDS_LEVEL && product->form->shape == SHAPE_SENSOR) {
        comment(list, "To the centre of the cell; along the instrument's axis unless the "
                      "currents were bin-mapped.");
    } else if (holding == HOLDS_LEVEL) {
        comment(list, product->gridded ? "Fixed levels." : "The centre of each cell.");
        comment(list, product->depth_known ? NULL : "From a nominal depth, not from a sensor.");
    } else if ((holding == HOLDS_LATITUDE || holding == HOLDS_LONGITUDE) && !product->moving) {
        comment(list, "From the metadata.");
        return;
    }
    if (holding >= HOLDS_INSTRUMENT_DEPTH || is_current(holding))
        comment(list, attributes_text(archived, "comment"));
    if (is_current(holding))
        copy_method(list, archived);
}

static void describe_flags(const struct header *header, enum holding holding,
                           struct attributes *list)
{
    const double *flags = header->product->publication->centre->flags;
    const double in_order[] = {flags[GRADE_PASS], flags[GRADE_NOT_EVALUATED], flags[GRADE_SUSPECT],
                               flags[GRADE_FAIL], flags[GRADE_MISSING]};
    attributes_set_numbers(list, "pd0nc_flags", VALUE_I8, in_order, COUNT_OF(in_order));
    if (holding > HOLDS_ERROR_VELOCITY) {
        comment(list, "Tested only against the valid range.");
        return;
    }
    comment(list, "The worst verdict of the tests that are named here. A value that failed is "
                  "missing. Velocity thresholds are in m s-1, tilts in degrees, the side lobe "
                  "margin in cells, flat lines in repeats, the others as recorded.");
    if (product_is_averaged(header->product))
        comment(list, "A mean is suspect if more than half of its measured cells were suspect or "
                      "failed, and fails if all of them failed.");
    copy_method(list, product_attributes(header->product, "current_qc"));
}

static void list_coordinates(const struct header *header, const struct centre_variable *variable,
                             struct attributes *list)
{
    const struct form *form = header->product->form;
    enum holding vertical = is_per_level(variable->holding) ? HOLDS_LEVEL : HOLDS_NOMINAL_DEPTH;
    const enum holding axes[] = {HOLDS_TIME, HOLDS_LATITUDE, HOLDS_LONGITUDE, vertical};
    if (form->shape == SHAPE_GRID || attributes_find(list, "coordinates"))
        return;
    for (size_t i = 0; i < COUNT_OF(axes); i++) {
        const struct centre_variable *axis = form_find(form, axes[i]);
        if (axis && header_has(header, axis))
            attributes_extend(list, "coordinates", " ", axis->name);
    }
}

static void link_to_parent(const struct header *header, const struct centre_variable *variable)
{
    struct attributes *parent = &header->variables[variable->parent];
    if (variable->part == PART_BOUNDS)
        attributes_set_text(parent, "bounds", variable->name);
    else if (variable->part != PART_VALUE)
        attributes_extend(parent, "ancillary_variables", " ", variable->name);
}

static void set_scope(struct attributes *values, const struct centre_variable *variable)
{
    static const char *const names[] = {"standard_name", "long_name", "units"};
    attributes_set_text(values, "variable", variable->name);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        attributes_remove(values, names[i]);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const struct attribute *own = attributes_find(&variable->attributes, names[i]);
        struct attributes filled = {0};
        if (own)
            placeholders_set(&filled, own, values);
        attributes_set_all(values, &filled);
        attributes_free(&filled);
    }
}

static void describe(struct header *header, const struct centre_variable *variable,
                     struct attributes *list)
{
    const struct product *product = header->product;
    enum holding holding = variable->holding;
    bool is_value = variable->part == PART_VALUE;
    if (is_value)
        set_scope(&header->values, variable);
    for (size_t i = 0; i < attributes_count(&variable->attributes); i++)
        placeholders_set(list, attributes_at(&variable->attributes, i), &header->values);
    if (is_measurement(holding))
        list_coordinates(header, variable, list);
    if (is_measurement(holding) && variable->part != PART_FLAGS)
        attributes_printf(
            list, "cell_methods", "%s: %s", form_find(product->form, HOLDS_TIME)->name,
            variable->part == PART_COUNT ? "sum"
                                         : (product_is_averaged(product) ? "mean" : "point"));
    if (is_value)
        comment_on_value(header, holding, list);
    if (variable->part == PART_FLAGS)
        describe_flags(header, holding, list);
    if (variable->part == PART_ERROR)
        comment(list, "The sample standard deviation over the root of the count. It takes the "
                      "ensembles as independent, which in waves and turbulence they are not.");
    link_to_parent(header, variable);
    if (holding != HOLDS_NOTHING)
        attributes_printf(list, "pd0nc_holds", "%s%s%s", holdings[holding].name,
                          is_value ? "" : " ", is_value ? "" : part_names[variable->part]);
}

static bool is_named(const struct centre_variable *variable, const char *name)
{
    const char *source = holdings[variable->holding].source;
    return strcmp(variable->name, name) == 0 ||
           (variable->part == PART_VALUE && is_measurement(variable->holding) &&
            variable->holding != HOLDS_ECHO && strcmp(source, name) == 0);
}

/* The user's attributes go by the published name or the archive's. */
static void apply_metadata(const struct header *header, const struct variable_metadata *given)
{
    const struct form *form = header->product->form;
    bool known = product_binding(header->product, given->name);
    for (size_t k = 0; k < form->count; k++) {
        struct attributes *list = &header->variables[k];
        if (!is_named(&form->variables[k], given->name))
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

bool header_make(struct header *header, const struct product *product, const struct yield *yield,
                 struct error *error)
{
    const struct form *form = product->form;
    const struct metadata *metadata = &product->publication->deployment->metadata;
    *header = (struct header){.product = product, .yield = yield};
    header->variables = calloc(form->count, sizeof *header->variables);
    if (!header->variables)
        return FAIL_MEMORY(error);
    if (!size_axes(header, error) || !header_compute_values(header, error) ||
        !header_make_name(header, error) || !make_identifier(header, error))
        return false;
    header_add_globals(header);
    for (size_t i = 0; i < form->count; i++)
        if (header_has(header, &form->variables[i]))
            describe(header, &form->variables[i], &header->variables[i]);
    for (size_t i = 0; i < metadata->variable_count; i++)
        apply_metadata(header, &metadata->variables[i]);
    bool failed = header->globals.items.failed || header->values.items.failed ||
                  header->name.failed || header->identifier.failed;
    for (size_t i = 0; i < form->count; i++)
        failed |= header->variables[i].items.failed;
    return !failed || FAIL_MEMORY(error);
}

void header_free(struct header *header)
{
    for (size_t i = 0; header->variables && i < header->product->form->count; i++)
        attributes_free(&header->variables[i]);
    free(header->variables);
    attributes_free(&header->globals);
    attributes_free(&header->values);
    buffer_free(&header->identifier);
    buffer_free(&header->name);
}
