/* Streams the values into the pixels of the panels. */
#include "plot/figure.h"

#include <math.h>
#include <stdlib.h>

/* Far beyond any velocity or count, and small enough that no sum overflows. */
#define LARGEST_VALUE 1e4
#define DOT_SIZE 2

struct cell_count {
    size_t cells, good;
};

/* What has been read of one span of rows. */
struct gathering {
    struct figure *figure;
    struct cf_file *file;
    struct row_span span;
    /* For each row. */
    struct pixel_columns *places;
    struct sounding *soundings;
    struct cell_count *tallies;
    double *lengths, *room;
    /* For each cell of each row. */
    double *values[COMPONENTS];
    double *flags, *tests, *ranges, *depths;
};

/* One row of a section's data. */
struct cell_row {
    const struct section_data *data;
    size_t index;
    size_t offset; /* of its first cell */
    size_t cells;  /* that this ensemble has */
};

/* The edges of a row's cells, in pixels below the top of a panel. */
struct cell_edges {
    double start, step;
};

static struct cell_edges find_edges(const struct gathering *gathering, const struct cell_row *row,
                                    const struct panel *panel)
{
    const struct sounding *sounding = &gathering->soundings[row->index];
    const double *ranges = gathering->ranges + row->offset;
    const double *depths = gathering->depths + row->offset;
    double centre = ranges[0];
    double step = row->cells > 1 ? ranges[1] - ranges[0] : gathering->lengths[row->index];
    if (row->data->ranges_are_depths) {
        step = isnan(step) ? 1 : step;
    } else if (panel->against_depth && row->data->depth) {
        centre = depths[0];
        step = row->cells > 1 ? depths[1] - depths[0] : sounding->slope * step;
    } else if (panel->against_depth) {
        centre = sounding->depth + sounding->slope * centre;
        step *= sounding->slope;
    }
    double start = panel_place(panel, centre - step / 2);
    return (struct cell_edges){start, panel_place(panel, centre + step / 2) - start};
}

static int nearest_edge(double place, int height)
{
    return (int)(LESSER(GREATER(place, 0), height) + 0.5);
}

/* A value that only a check has failed keeps its colour, which shows how the fault acted on it. */
static bool is_grey(const struct gathering *gathering, const struct section_data *data, size_t at)
{
    return data->flags && gathering->flags[at] == QC_FAIL &&
           !(data->tests && gathering->tests[at] == gathering->figure->bars.cross_check);
}

static void paint(const struct gathering *gathering, const struct cell_row *row, size_t component,
                  const struct panel *panel)
{
    const struct cell_edges edges = find_edges(gathering, row, panel);
    const double *values = gathering->values[component] + row->offset;
    const double *flags = row->data->flags ? gathering->flags + row->offset : NULL;
    struct patch patch = {gathering->places[row->index]};
    for (size_t cell = 0; cell < row->cells && isfinite(edges.step); cell++) {
        /* A published file keeps no value that failed. */
        bool failed = is_grey(gathering, row->data, row->offset + cell);
        if (!failed && !(fabs(values[cell]) < LARGEST_VALUE))
            continue;
        double near = edges.start + (double)cell * edges.step;
        double far = edges.start + (double)(cell + 1) * edges.step;
        if (GREATER(near, far) <= 0 || LESSER(near, far) >= panel->height)
            continue;
        patch.top = LESSER(nearest_edge(LESSER(near, far), panel->height), panel->height - 1);
        patch.end = GREATER(nearest_edge(GREATER(near, far), panel->height), patch.top + 1);
        raster_add(&panel->raster, patch,
                   failed ? (struct pixel){.failed = 1}
                          : (struct pixel){llrint(values[cell] * (1 / RASTER_UNIT)), 1,
                                           .doubtful = flags && flags[cell] != QC_PASS});
    }
}

/* Does to one cell what its data asks for, and tells whether it is good. */
static bool prepare_cell(const struct gathering *gathering, const struct section_data *data,
                         size_t at)
{
    unsigned wanted = 0;
    unsigned valid = 0;
    unsigned zeros = 0;
    double sum = 0;
    for (size_t i = 0; i < COMPONENTS; i++) {
        double value = data->values[i] ? gathering->values[i][at] : NAN;
        wanted += data->values[i] != NULL;
        valid += isnan(value) ? 0U : 1U;
        zeros += value == 0;
        sum += isnan(value) ? 0 : value;
    }
    if (data->zeros_are_missing && zeros == valid) {
        for (size_t i = 0; i < COMPONENTS; i++)
            gathering->values[i][at] = NAN;
        return false;
    }
    if (data->averaged && valid > 0)
        gathering->values[0][at] = sum / valid;
    /* Three beams are enough for a velocity. */
    return data->flags ? gathering->flags[at] == QC_PASS : valid >= LESSER(wanted, 3);
}

/* Cells beyond the bottom or the surface cannot be good, and say nothing of the instrument. One
 * that has no cell in the water is judged by them all. */
static size_t cells_in_water(const struct gathering *gathering, const struct cell_row *row)
{
    const struct vertical *vertical = &gathering->figure->vertical;
    const struct sounding *sounding = &gathering->soundings[row->index];
    double limit = sounding->bottom_range;
    size_t cells = row->cells;
    if (sounding->slope < 0 && vertical->against != AGAINST_RANGE)
        limit = fmin(limit, -sounding->depth / sounding->slope);
    while (cells > 0 && gathering->ranges[row->offset + cells - 1] > limit)
        cells--;
    return cells > 0 ? cells : row->cells;
}

static void gather_row(const struct gathering *gathering, const struct cell_row *row)
{
    const struct section_data *data = row->data;
    struct cell_count *tally = &gathering->tallies[row->index];
    size_t wet = data->counted ? cells_in_water(gathering, row) : 0;
    size_t good = 0;
    for (size_t cell = 0; cell < row->cells; cell++)
        if (prepare_cell(gathering, data, row->offset + cell) && cell < wet)
            good++;
    /* A grid spans the whole deployment, and says nothing of levels that were out of reach. */
    for (size_t cell = 0, end = wet; data->flags && data->ranges_are_depths && cell < end; cell++)
        wet -= gathering->flags[row->offset + cell] == QC_MISSING;
    /* Where the frame changes, each frame has the same cells, and one has the values. */
    if (data->counted)
        *tally = (struct cell_count){wet, GREATER(tally->good, good)};
    for (size_t i = 0; i < COMPONENTS; i++)
        if (data->panels[i] && data->values[i])
            paint(gathering, row, i, data->panels[i]);
    if (data->overview)
        paint(gathering, row, 0, data->overview);
}

static void gather_data(const struct gathering *gathering, const struct section_data *data)
{
    size_t cells = schema_cells(&gathering->file->schema, data->range);
    for (size_t i = 0; i < COMPONENTS; i++)
        cf_file_read(gathering->file, data->values[i], gathering->span, gathering->values[i]);
    cf_file_read(gathering->file, data->flags, gathering->span, gathering->flags);
    cf_file_read(gathering->file, data->tests, gathering->span, gathering->tests);
    cf_file_read(gathering->file, data->range, gathering->span, gathering->ranges);
    cf_file_read(gathering->file, data->cell_length, gathering->span, gathering->lengths);
    if (gathering->figure->vertical.against == AGAINST_DEPTH)
        cf_file_read(gathering->file, data->depth, gathering->span, gathering->depths);
    for (size_t i = 0; i < gathering->span.count; i++) {
        struct cell_row row = {data, i, i * cells, cells};
        while (row.cells > 0 && isnan(gathering->ranges[row.offset + row.cells - 1]))
            row.cells--;
        gather_row(gathering, &row);
    }
}

static void gather_heading(const struct gathering *gathering)
{
    const struct panel *panel = gathering->figure->heading_panel;
    cf_file_read(gathering->file, gathering->figure->heading, gathering->span, gathering->room);
    for (size_t i = 0; i < gathering->span.count; i++) {
        if (isnan(gathering->room[i]))
            continue;
        double place =
            panel_place(panel, gathering->room[i] - 360 * floor(gathering->room[i] / 360));
        int top = nearest_edge(place - DOT_SIZE / 2.0, panel->height - DOT_SIZE);
        raster_add(&panel->raster, (struct patch){gathering->places[i], top, top + DOT_SIZE},
                   (struct pixel){.count = 1});
    }
}

static void gather_span(const struct gathering *gathering)
{
    struct figure *figure = gathering->figure;
    timeline_place(&figure->timeline, gathering->file, gathering->span, gathering->room,
                   gathering->places);
    vertical_read(&figure->vertical, gathering->file, gathering->span, gathering->room,
                  gathering->soundings);
    for (size_t i = 0; i < gathering->span.count; i++)
        gathering->tallies[i] = (struct cell_count){0};
    for (size_t k = 0; k < figure->data_count; k++)
        gather_data(gathering, &figure->data[k]);
    for (size_t i = 0; i < gathering->span.count; i++) {
        const struct cell_count *tally = &gathering->tallies[i];
        trace_add(&figure->depth, gathering->places[i], gathering->soundings[i].depth);
        trace_add(&figure->bottom_range, gathering->places[i],
                  gathering->soundings[i].bottom_range);
        trace_add(&figure->bottom_depth, gathering->places[i],
                  gathering->soundings[i].bottom_depth);
        if (tally->cells > 0)
            trace_add(&figure->good, gathering->places[i],
                      100 * (double)tally->good / (double)tally->cells);
        figure->cells += tally->cells;
        figure->good_cells += tally->good;
    }
    for (struct series *series = figure->series; series < figure->series + figure->series_count;
         series++) {
        cf_file_read(gathering->file, series->variable, gathering->span, gathering->room);
        for (size_t i = 0; i < gathering->span.count; i++)
            trace_add(&series->trace, gathering->places[i], gathering->room[i]);
    }
    gather_heading(gathering);
}

/* The rows are the dives. */
static void gather_dives(struct gathering *gathering)
{
    const struct figure *figure = gathering->figure;
    struct clock_search search = {0};
    gathering->span = (struct row_span){0};
    while (figure->dive_data.range && cf_file_next_dives(gathering->file, &gathering->span)) {
        timeline_place_dives(&figure->timeline, gathering->file, gathering->span, &search,
                             gathering->places);
        gather_data(gathering, &figure->dive_data);
    }
}

static bool start_gathering(struct gathering *gathering)
{
    const struct cf_file *file = gathering->file;
    size_t rows = GREATER(file->span_rows, file->span_dives);
    size_t size = GREATER(file->span_rows * file->most_cells, file->span_dives * file->nodes);
    gathering->places = calloc(rows, sizeof *gathering->places);
    gathering->soundings = calloc(rows, sizeof *gathering->soundings);
    gathering->tallies = calloc(rows, sizeof *gathering->tallies);
    gathering->lengths = calloc(rows, sizeof(double));
    gathering->room = calloc(BEAMS * rows + TIMELINE_NEIGHBOURS, sizeof(double));
    gathering->flags = calloc(size, sizeof(double));
    gathering->tests = calloc(size, sizeof(double));
    gathering->ranges = calloc(size, sizeof(double));
    gathering->depths = calloc(size, sizeof(double));
    bool ok = gathering->places && gathering->soundings && gathering->tallies &&
              gathering->lengths && gathering->room && gathering->flags && gathering->tests &&
              gathering->ranges && gathering->depths;
    for (size_t i = 0; i < COMPONENTS; i++) {
        gathering->values[i] = calloc(size, sizeof(double));
        ok = ok && gathering->values[i];
    }
    return ok;
}

static void end_gathering(const struct gathering *gathering)
{
    free(gathering->places);
    free(gathering->soundings);
    free(gathering->tallies);
    free(gathering->lengths);
    free(gathering->room);
    free(gathering->flags);
    free(gathering->tests);
    free(gathering->ranges);
    free(gathering->depths);
    for (size_t i = 0; i < COMPONENTS; i++)
        free(gathering->values[i]);
}

bool figure_gather(struct figure *figure, struct cf_file *file, struct error *error)
{
    struct gathering gathering = {figure, file};
    bool ok = start_gathering(&gathering);
    for (size_t i = 0; ok && i < figure->panel_count; i++)
        if (figure->panels[i].kind != LINES)
            ok = raster_start(&figure->panels[i].raster, figure->panels[i].height);
    while (ok && cf_file_next(file, &gathering.span))
        gather_span(&gathering);
    if (ok)
        gather_dives(&gathering);
    for (size_t i = 0; ok && i < figure->panel_count; i++)
        raster_finish(&figure->panels[i].raster);
    end_gathering(&gathering);
    return ok ? cf_file_check(file, error) : FAIL_MEMORY(error);
}
