/* Streams the values into the pixels of the panels. */
#include "plot/figure.h"

#include <math.h>
#include <stdlib.h>

/* Far beyond any velocity or count, and small enough that no sum overflows. */
#define LARGEST_VALUE 1e4
#define DOT_SIZE 2

struct tally {
    size_t cells, good;
};

/* What has been read of one slab. */
struct work {
    struct figure *figure;
    struct input *input;
    struct slab slab;
    /* For each row. */
    struct columns *places;
    struct stance *stances;
    struct tally *tallies;
    double *lengths, *room;
    /* For each cell of each row. */
    double *values[COMPONENTS];
    double *flags, *ranges, *depths;
};

/* One row of a source. */
struct row {
    const struct source *source;
    size_t index;
    size_t offset; /* of its first cell */
    size_t cells;  /* that this ensemble has */
};

/* The edges of a row's cells, in pixels below the top of a panel. */
struct ladder {
    double start, step;
};

static struct ladder find_ladder(const struct work *work, const struct row *row,
                                 const struct panel *panel)
{
    const struct stance *stance = &work->stances[row->index];
    const double *ranges = work->ranges + row->offset;
    const double *depths = work->depths + row->offset;
    double centre = ranges[0];
    double step = row->cells > 1 ? ranges[1] - ranges[0] : work->lengths[row->index];
    if (work->input->view.ranges_are_depths) {
        step = isnan(step) ? 1 : step;
    } else if (panel->against_depth && row->source->depth) {
        centre = depths[0];
        step = row->cells > 1 ? depths[1] - depths[0] : stance->slope * step;
    } else if (panel->against_depth) {
        centre = stance->depth + stance->slope * centre;
        step *= stance->slope;
    }
    double start = panel_place(panel, centre - step / 2);
    return (struct ladder){start, panel_place(panel, centre + step / 2) - start};
}

static int nearest_edge(double place, int height)
{
    return (int)(LESSER(GREATER(place, 0), height) + 0.5);
}

static void paint(const struct work *work, const struct row *row, size_t component,
                  const struct panel *panel)
{
    const struct ladder ladder = find_ladder(work, row, panel);
    const double *values = work->values[component] + row->offset;
    const double *flags = row->source->flags ? work->flags + row->offset : NULL;
    struct patch patch = {work->places[row->index]};
    for (size_t cell = 0; cell < row->cells && isfinite(ladder.step); cell++) {
        /* A published file keeps no value that failed. */
        bool failed = flags && flags[cell] == FLAG_FAIL;
        if (!failed && !(fabs(values[cell]) < LARGEST_VALUE))
            continue;
        double near = ladder.start + (double)cell * ladder.step;
        double far = ladder.start + (double)(cell + 1) * ladder.step;
        if (GREATER(near, far) <= 0 || LESSER(near, far) >= panel->height)
            continue;
        patch.top = LESSER(nearest_edge(LESSER(near, far), panel->height), panel->height - 1);
        patch.end = GREATER(nearest_edge(GREATER(near, far), panel->height), patch.top + 1);
        raster_add(&panel->raster, patch,
                   failed ? (struct pixel){.failed = 1}
                          : (struct pixel){llrint(values[cell] * (1 / RASTER_UNIT)), 1});
    }
}

/* Does to one cell what its source asks for, and tells whether it is good. */
static bool prepare_cell(const struct work *work, const struct source *source, size_t at)
{
    unsigned wanted = 0;
    unsigned valid = 0;
    unsigned zeros = 0;
    double sum = 0;
    for (size_t i = 0; i < COMPONENTS; i++) {
        double value = source->values[i] ? work->values[i][at] : NAN;
        wanted += source->values[i] != NULL;
        valid += isnan(value) ? 0U : 1U;
        zeros += value == 0;
        sum += isnan(value) ? 0 : value;
    }
    if (source->zeros_are_missing && zeros == valid) {
        for (size_t i = 0; i < COMPONENTS; i++)
            work->values[i][at] = NAN;
        return false;
    }
    if (source->averaged && valid > 0)
        work->values[0][at] = sum / valid;
    /* Three beams are enough for a velocity. */
    return source->flags ? work->flags[at] == FLAG_PASS : valid >= LESSER(wanted, 3);
}

/* Cells beyond the bottom or the surface cannot be good, and say nothing of the instrument. One
 * that has no cell in the water is judged by them all. */
static size_t cells_in_water(const struct work *work, const struct row *row)
{
    const struct vertical *vertical = &work->figure->vertical;
    const struct stance *stance = &work->stances[row->index];
    double limit = stance->bottom_range;
    size_t cells = row->cells;
    if (stance->slope < 0 && vertical->view != VIEW_RANGE)
        limit = fmin(limit, -stance->depth / stance->slope);
    while (cells > 0 && work->ranges[row->offset + cells - 1] > limit)
        cells--;
    return cells > 0 ? cells : row->cells;
}

static void gather_row(const struct work *work, const struct row *row)
{
    const struct source *source = row->source;
    struct tally *tally = &work->tallies[row->index];
    size_t wet = source->counted ? cells_in_water(work, row) : 0;
    size_t good = 0;
    for (size_t cell = 0; cell < row->cells; cell++)
        if (prepare_cell(work, source, row->offset + cell) && cell < wet)
            good++;
    /* A grid spans the whole deployment, and says nothing of levels that were out of reach. */
    for (size_t cell = 0, end = wet;
         source->flags && work->input->view.ranges_are_depths && cell < end; cell++)
        wet -= work->flags[row->offset + cell] == FLAG_MISSING;
    /* Where the frame changes, its sources have the same cells and one has the values. */
    if (source->counted)
        *tally = (struct tally){wet, GREATER(tally->good, good)};
    for (size_t i = 0; i < COMPONENTS; i++)
        if (source->panels[i] && source->values[i])
            paint(work, row, i, source->panels[i]);
    if (source->overview)
        paint(work, row, 0, source->overview);
}

static void gather_source(const struct work *work, const struct source *source)
{
    size_t cells = schema_cells(&work->input->view.schema, source->range);
    for (size_t i = 0; i < COMPONENTS; i++)
        input_read(work->input, source->values[i], work->slab, work->values[i]);
    input_read(work->input, source->flags, work->slab, work->flags);
    input_read(work->input, source->range, work->slab, work->ranges);
    input_read(work->input, source->cell_length, work->slab, work->lengths);
    if (work->figure->vertical.view == VIEW_DEPTH)
        input_read(work->input, source->depth, work->slab, work->depths);
    for (size_t i = 0; i < work->slab.count; i++) {
        struct row row = {source, i, i * cells, cells};
        while (row.cells > 0 && isnan(work->ranges[row.offset + row.cells - 1]))
            row.cells--;
        gather_row(work, &row);
    }
}

static void gather_heading(const struct work *work)
{
    const struct panel *panel = work->figure->heading_panel;
    input_read(work->input, work->figure->heading, work->slab, work->room);
    for (size_t i = 0; i < work->slab.count; i++) {
        if (isnan(work->room[i]))
            continue;
        double place = panel_place(panel, work->room[i] - 360 * floor(work->room[i] / 360));
        int top = nearest_edge(place - DOT_SIZE / 2.0, panel->height - DOT_SIZE);
        raster_add(&panel->raster, (struct patch){work->places[i], top, top + DOT_SIZE},
                   (struct pixel){.count = 1});
    }
}

static void gather_slab(const struct work *work)
{
    struct figure *figure = work->figure;
    timeline_place(&figure->timeline, work->input, work->slab, work->room, work->places);
    vertical_read(&figure->vertical, work->input, work->slab, work->room, work->stances);
    for (size_t i = 0; i < work->slab.count; i++)
        work->tallies[i] = (struct tally){0};
    for (size_t k = 0; k < figure->source_count; k++)
        gather_source(work, &figure->sources[k]);
    for (size_t i = 0; i < work->slab.count; i++) {
        const struct tally *tally = &work->tallies[i];
        trace_add(&figure->depth, work->places[i], work->stances[i].depth);
        trace_add(&figure->bottom_range, work->places[i], work->stances[i].bottom_range);
        trace_add(&figure->bottom_depth, work->places[i], work->stances[i].bottom_depth);
        if (tally->cells > 0)
            trace_add(&figure->good, work->places[i],
                      100 * (double)tally->good / (double)tally->cells);
        figure->cells += tally->cells;
        figure->good_cells += tally->good;
    }
    for (struct series *series = figure->series; series < figure->series + figure->series_count;
         series++) {
        input_read(work->input, series->variable, work->slab, work->room);
        for (size_t i = 0; i < work->slab.count; i++)
            trace_add(&series->trace, work->places[i], work->room[i]);
    }
    gather_heading(work);
}

static bool start_work(struct work *work)
{
    size_t rows = work->input->slab_rows;
    size_t size = rows * work->input->most_cells;
    work->places = calloc(rows, sizeof *work->places);
    work->stances = calloc(rows, sizeof *work->stances);
    work->tallies = calloc(rows, sizeof *work->tallies);
    work->lengths = calloc(rows, sizeof(double));
    work->room = calloc(BEAMS * rows + TIMELINE_NEIGHBOURS, sizeof(double));
    work->flags = calloc(size, sizeof(double));
    work->ranges = calloc(size, sizeof(double));
    work->depths = calloc(size, sizeof(double));
    bool ok = work->places && work->stances && work->tallies && work->lengths && work->room &&
              work->flags && work->ranges && work->depths;
    for (size_t i = 0; i < COMPONENTS; i++) {
        work->values[i] = calloc(size, sizeof(double));
        ok = ok && work->values[i];
    }
    return ok;
}

static void end_work(const struct work *work)
{
    free(work->places);
    free(work->stances);
    free(work->tallies);
    free(work->lengths);
    free(work->room);
    free(work->flags);
    free(work->ranges);
    free(work->depths);
    for (size_t i = 0; i < COMPONENTS; i++)
        free(work->values[i]);
}

bool figure_gather(struct figure *figure, struct input *input, struct error *error)
{
    struct work work = {figure, input};
    bool ok = start_work(&work);
    for (size_t i = 0; ok && i < figure->panel_count; i++)
        if (figure->panels[i].kind != LINES)
            ok = raster_start(&figure->panels[i].raster, figure->panels[i].height);
    while (ok && input_next(input, &work.slab))
        gather_slab(&work);
    for (size_t i = 0; ok && i < figure->panel_count; i++)
        raster_finish(&figure->panels[i].raster);
    end_work(&work);
    return ok ? input_check(input, error) : FAIL_MEMORY(error);
}
