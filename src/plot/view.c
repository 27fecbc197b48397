#include "plot/view.h"

#include "base/calendar.h"
#include "base/time_units.h"
#include "netcdf/stored_schema.h"
#include "publish/holdings.h"
#include "publish/publication.h"

#include <stdio.h>
#include <string.h>

#define MOST_LEVELS 65536

struct translation {
    struct file_view *view;
    const struct catalogue *catalogue;
    size_t rows, levels; /* dimensions of the catalogue; SIZE_MAX for none */
};

static struct listed *holder_of(const struct catalogue *catalogue, const char *holding)
{
    for (size_t i = 0; i < catalogue->count; i++) {
        const char *holds = attributes_text(&catalogue->variables[i].attributes, "pd0nc_holds");
        if (holds && strcmp(holds, holding) == 0)
            return &catalogue->variables[i];
    }
    return NULL;
}

/* NULL unless its other dimensions have a length of 1. */
static struct variable *translate(const struct translation *it, struct listed *listed,
                                  const char *name)
{
    struct origin_in_file origin = {listed, SIZE_MAX};
    bool per_level = false;
    if (!listed || listed->type == VALUE_TEXT)
        return NULL;
    for (size_t axis = 0; axis < listed->rank; axis++) {
        size_t dimension = listed->dimensions[axis];
        if (dimension == it->rows && origin.row_axis == SIZE_MAX && !per_level)
            origin.row_axis = axis;
        else if (dimension == it->levels && !per_level)
            per_level = true;
        else if (it->catalogue->dimensions[dimension].length != 1)
            return NULL;
    }
    struct variable *variable = schema_add(&it->view->schema, name, listed->type);
    variable->per_row = origin.row_axis != SIZE_MAX;
    variable->cell_dimension = per_level;
    attributes_set_all(&variable->attributes, &listed->attributes);
    attributes_remove(&variable->attributes, "coverage_content_type");
    buffer_append(&it->view->origins, &origin, sizeof origin);
    return variable;
}

static void translate_holding(const struct translation *it, const struct holding_row *row,
                              const char *name)
{
    struct variable *variable = translate(it, holder_of(it->catalogue, row->name), name);
    const char *units = variable ? attributes_text(&variable->attributes, "units") : NULL;
    for (const struct spelt_unit *unit = row->units; units && unit && unit->name; unit++)
        if (strcmp(unit->name, units) == 0)
            attributes_set_number(&variable->attributes, "scale_factor", VALUE_DOUBLE,
                                  1 / unit->factor);
    if (variable)
        attributes_set_text(&variable->attributes, "north_reference", "true");
}

static bool translate_time(const struct translation *it, struct listed *listed)
{
    struct variable *time = translate(it, listed, "time");
    const char *units = time ? attributes_text(&time->attributes, "units") : NULL;
    double ticks;
    int64_t epoch;
    if (!units || !time_units_read(units, &ticks, &epoch))
        return false;
    attributes_set_number(&time->attributes, "scale_factor", VALUE_DOUBLE,
                          ticks / TICKS_PER_SECOND);
    attributes_set_number(&time->attributes, "add_offset", VALUE_DOUBLE,
                          (double)epoch / TICKS_PER_SECOND);
    attributes_set_text(&time->attributes, "units", "seconds since 1970-01-01 00:00:00");
    return true;
}

/* A height above the sensor is negative for a head that faces down. */
static bool translate_levels(const struct translation *it, struct listed *listed,
                             struct error *error)
{
    const char *positive = attributes_text(&listed->attributes, "positive");
    struct variable *range = translate(it, listed, "range");
    double height = 0;
    it->view->ranges_are_depths = !positive || strcmp(positive, "up") != 0;
    if (!range || it->view->ranges_are_depths || listed->rank != 1)
        return true;
    if (!catalogue_read(it->catalogue, listed, &(struct slice){0, 0, 1}, VALUE_DOUBLE, &height,
                        error))
        return false;
    attributes_set_text(&range->attributes, "positive", height < 0 ? "down" : "up");
    attributes_set_number(&range->attributes, "scale_factor", VALUE_DOUBLE, height < 0 ? -1 : 1);
    return true;
}

static bool view_published(struct file_view *view, const struct catalogue *catalogue,
                           struct error *error)
{
    struct listed *time = holder_of(catalogue, holdings[HOLDS_TIME].name);
    struct listed *level = holder_of(catalogue, holdings[HOLDS_LEVEL].name);
    struct translation it = {view, catalogue};
    bool sound = time && level && time->rank > 0 && level->rank > 0;
    if (sound) {
        it.rows = time->dimensions[time->rank - 1];
        it.levels = level->dimensions[level->rank - 1];
        size_t rows = catalogue->dimensions[it.rows].length;
        size_t levels = catalogue->dimensions[it.levels].length;
        schema_add_dimension(&view->schema, "time", rows);
        schema_add_dimension(&view->schema, "range", levels);
        sound = rows > 0 && levels > 0 && levels <= MOST_LEVELS && translate_time(&it, time);
    }
    if (!sound)
        return FAIL(error, DIAG_archive_altered,
                    "%s: has lost its time or its levels since it was published", catalogue->path);
    attributes_set_all(&view->schema.globals, &catalogue->globals);
    for (const struct holding_row *row = holdings; row < holdings + HOLDINGS; row++) {
        if (row == &holdings[HOLDS_ECHO])
            translate_holding(&it, row, holdings[HOLDS_ECHO_BEAM1].source);
        else if (row == &holdings[HOLDS_LATITUDE] || row == &holdings[HOLDS_LONGITUDE])
            translate_holding(&it, row, row->name);
        else if (row->source && row != &holdings[HOLDS_TIME] && row != &holdings[HOLDS_LEVEL])
            translate_holding(&it, row, row->source);
    }
    translate(&it, holder_of(catalogue, "east flags"), "current_qc");
    return translate_levels(&it, level, error);
}

static bool view_archive(struct file_view *view, const struct catalogue *catalogue,
                         struct error *error)
{
    if (!stored_schema(catalogue, &view->schema, error))
        return false;
    for (size_t i = 0; i < view->schema.count; i++) {
        struct origin_in_file origin = {catalogue_find(catalogue, view->schema.variables[i]->name)};
        buffer_append(&view->origins, &origin, sizeof origin);
    }
    return true;
}

bool view_make(struct file_view *view, const struct catalogue *catalogue, struct error *error)
{
    view->profile = catalogue_format(catalogue) > 0
                        ? NULL
                        : attributes_text(&catalogue->globals, PUBLISHED_ATTRIBUTE);
    return (view->profile ? view_published : view_archive)(view, catalogue, error) &&
           ((schema_is_whole(&view->schema) && !view->origins.failed) || FAIL_MEMORY(error));
}

void view_free(struct file_view *view)
{
    schema_free(&view->schema);
    buffer_free(&view->origins);
}
