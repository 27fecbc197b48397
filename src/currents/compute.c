/* Takes a batch through the steps: first each ensemble alone, then each beside its neighbours. */
#include "currents/currents.h"
#include "currents/geometry/echo.h"
#include "currents/motion.h"
#include "currents/quality/tests.h"

#include <stdlib.h>
#include <string.h>

/* What the second step needs to know of a row. */
struct row_note {
    float first_cell, cell_length;
    size_t cells;
    bool facing_up;
    float reference_harm; /* NAN if it has no currents */
    size_t rows_alike;    /* adjoining rows before it whose cells lie in the same places */
    struct qc_rises rises;
};

struct currents_work {
    const struct currents_plan *plan;
    const struct currents_method *method;
    /* Each has room for all rows, neighbours included; NULL for what is not written. */
    uint8_t *outputs[OUTPUTS];
    struct row_note *notes;
    struct dive_ensemble *for_dives; /* of each row, without its cells */
    bool is_for_dives;               /* this computation is */
    float *echo_ranges;              /* of each row's boundary */
    size_t rows;                     /* in this computation, neighbours included */
    struct declination_memo memo;
    size_t skipped; /* neighbours before the first row that was asked for */
    struct cell_map map;
    struct quartet velocities;
};

struct currents_work *currents_work_new(const struct currents_plan *plan, size_t most_rows)
{
    struct currents_work *work = calloc(1, sizeof *work);
    if (!work)
        return NULL;
    work->plan = plan;
    work->method = plan->method;
    work->notes = calloc(most_rows + 1, sizeof *work->notes);
    work->echo_ranges = calloc(most_rows + 1, sizeof *work->echo_ranges);
    work->for_dives = calloc(most_rows + 1, sizeof *work->for_dives);
    bool complete = work->notes && work->echo_ranges && work->for_dives;
    for (size_t output = 0; complete && output < OUTPUTS; output++) {
        if (plan->row_sizes[output] == 0)
            continue;
        work->outputs[output] = calloc(most_rows + 1, plan->row_sizes[output]);
        complete = work->outputs[output] != NULL;
    }
    if (complete)
        return work;
    currents_work_free(work);
    return NULL;
}

void currents_work_free(struct currents_work *work)
{
    if (!work)
        return;
    for (size_t output = 0; output < OUTPUTS; output++)
        free(work->outputs[output]);
    free(work->notes);
    free(work->for_dives);
    free(work->echo_ranges);
    free(work);
}

static void *row_of(const struct currents_work *work, enum currents_output output, size_t row)
{
    return work->outputs[output] + row * work->plan->row_sizes[output];
}

static void clear_from(const struct currents_work *work, enum currents_output output, size_t row,
                       size_t first)
{
    float *values = row_of(work, output, row);
    for (size_t cell = first; cell < work->method->cells; cell++)
        values[cell] = MISSING;
}

static void store(const struct currents_work *work, enum currents_output output, size_t row,
                  size_t cells, const float *values, float offset)
{
    profile_store(row_of(work, output, row), values, offset, cells);
    clear_from(work, output, row, cells);
}

static void store_series(const struct currents_work *work, enum currents_output output, size_t row,
                         float value)
{
    if (work->outputs[output])
        *(float *)row_of(work, output, row) = isnan(value) ? MISSING : value;
}

/* Returns the harm of the reference, or NAN if the row has no currents. */
static float store_velocities(const struct currents_work *work, size_t row, const struct pose *pose,
                              const struct pd0_ensemble *ensemble)
{
    const struct quartet *velocities = &work->velocities;
    struct reference reference = {0};
    if (work->method->moving && !work->is_for_dives) {
        reference = reference_find(work->method, pose, ensemble);
        *(int8_t *)row_of(work, OUT_REFERENCE, row) = (int8_t)reference.source;
        store_series(work, OUT_REFERENCE_UNCERTAINTY, row, reference.uncertainty);
    }
    for (unsigned axis = 0; axis < 3; axis++) {
        const float *relative = velocities->at[axis];
        if (!work->is_for_dives)
            store(work, OUT_EAST + axis, row, pose->cells, relative, reference.velocity[axis]);
        if (work->method->moving)
            store(work, OUT_RELATIVE_EAST + axis, row, pose->cells, relative, 0);
    }
    store(work, OUT_ERROR, row, pose->cells, velocities->at[3], 0);
    return reference.harm;
}

/* The distance to cell 1 wanders with the speed of sound, by far less than a cell. */
static void note_row(struct currents_work *work, size_t row, const struct pose *pose,
                     float reference_harm, const struct qc_rises *rises)
{
    struct row_note *note = &work->notes[row];
    *note = (struct row_note){pose->first_cell,
                              pose->cell_length,
                              pose->cells,
                              pose->facing_up,
                              reference_harm,
                              0,
                              *rises};
    if (row > 0 && note[-1].cell_length == note->cell_length &&
        note[-1].facing_up == note->facing_up &&
        fabsf(note[-1].first_cell - note->first_cell) <= note->cell_length / 2)
        note->rows_alike = note[-1].rows_alike + 1;
}

static void compute_profile(struct currents_work *work, size_t row, struct pose *pose,
                            const struct pd0_ensemble *ensemble)
{
    const struct currents_method *method = work->method;
    qc_marks *marks = row_of(work, OUT_QC_TESTS, row);
    struct qc_rises rises = {0};
    if (work->outputs[OUT_CELL_DEPTH]) {
        pose_cell_depths(pose, row_of(work, OUT_CELL_DEPTH, row));
        clear_from(work, OUT_CELL_DEPTH, row, pose->cells);
    }
    *(check_set *)row_of(work, OUT_FAILED_CHECKS, row) =
        logbook_failed_checks(&method->logbook, ensemble->row);
    memset(marks, 0, work->plan->row_sizes[OUT_QC_TESTS]);
    if (pose->cells > 0) {
        profile_map(&work->map, pose);
        profile_pick_velocities(&work->velocities,
                                profile_locate(method->columns.velocity[pose->frame], ensemble),
                                &work->map, pose->cells, method->family == PD0_PATHFINDER);
        pose->cells = profile_extent(&work->velocities, pose->cells);
        qc_on_ensemble(marks, &(struct qc_ensemble){method, ensemble, pose, &work->map,
                                                    &work->velocities, &rises});
        const struct pd0_column *solutions = method->columns.percent_good[pose->frame];
        if (pose->left_out && solutions != method->columns.percent_good[PD0_BEAM_FRAME])
            profile_dilute_errors(&work->velocities, profile_locate(solutions, ensemble),
                                  pose->cells);
        profile_to_earth(&work->velocities, pose, pose->cells);
    }
    note_row(work, row, pose, store_velocities(work, row, pose, ensemble), &rises);
}

static struct dive_ensemble note_for_dives(const struct currents_method *method,
                                           const struct pose *pose,
                                           const struct pd0_ensemble *ensemble)
{
    bool is_timed = ensemble->time != NO_TIME && ensemble_in_water(&method->options, ensemble);
    bool check_failed =
        !method->qc.rules[QC_cross_check].not_run && method_check_fails(method, ensemble->row);
    return (struct dive_ensemble){
        ensemble->row,
        is_timed ? (double)ensemble->time / TICKS_PER_SECOND : (double)NAN,
        pose->depth,
        pose->heading,
        check_failed ? NO_HORIZONTAL : reference_by_sound_lock(method, pose, ensemble),
        check_failed};
}

static void compute_alone(struct currents_work *work, size_t row,
                          const struct pd0_ensemble *ensemble)
{
    const struct currents_method *method = work->method;
    struct pose pose;
    pose_read(&pose, method, ensemble, &work->memo);
    if (method->boundary.found)
        pose_add_echo(&pose, method,
                      echo_steady_range(work->echo_ranges, work->rows, row, pose.cell_length));
    store_series(work, OUT_INSTRUMENT_DEPTH, row, pose.depth);
    store_series(work, OUT_ALTITUDE, row, pose.altitude);
    store_series(work, OUT_TRACK_EAST, row, ensemble->made_good[0]);
    store_series(work, OUT_TRACK_NORTH, row, ensemble->made_good[1]);
    store_series(work, OUT_DECLINATION, row, pose.declination);
    if (work->is_for_dives)
        work->for_dives[row] = note_for_dives(method, &pose, ensemble);
    if (method->frames)
        compute_profile(work, row, &pose, ensemble);
}

static void test_profile(const struct currents_work *work, size_t row,
                         void (*test)(qc_marks *, const struct qc_method *,
                                      const struct qc_profile *))
{
    const struct row_note *note = &work->notes[row];
    bool row_after = row + 1 < work->rows && note[1].rows_alike > 0;
    struct qc_profile profile = {
        .east = row_of(work, OUT_EAST, row),
        .north = row_of(work, OUT_NORTH, row),
        .up = row_of(work, OUT_UP, row),
        .error = row_of(work, OUT_ERROR, row),
        .relative_east = row_of(work, work->method->moving ? OUT_RELATIVE_EAST : OUT_EAST, row),
        .relative_north = row_of(work, work->method->moving ? OUT_RELATIVE_NORTH : OUT_NORTH, row),
        .cells = note->cells,
        .stride = work->method->cells,
        .rows_before = note->rows_alike,
        .row_after = row_after,
        .reference_harm = note->reference_harm,
        .rises = &note->rises,
        .rises_beside = {note->rows_alike > 0 ? &note[-1].rises : NULL,
                         row_after ? &note[1].rises : NULL},
    };
    if (profile.cells > 0)
        test(row_of(work, OUT_QC_TESTS, row), &work->method->qc, &profile);
}

static const float *measured_east(const struct currents_work *work)
{
    return currents_output(work, work->method->moving ? OUT_RELATIVE_EAST : OUT_EAST);
}

static void compute_up_to_relative_qc(struct currents_work *work, struct pd0_rows rows,
                                      size_t first, size_t count)
{
    const struct currents_method *method = work->method;
    size_t start = work->skipped = LESSER(first, work->plan->rows_before);
    size_t total = start + LESSER(count + work->plan->rows_after, rows.count - first);
    const struct pd0_ensemble *ensembles = &rows.list[first - start];
    work->rows = total;
    for (size_t row = 0; method->boundary.found && row < total; row++)
        work->echo_ranges[row] =
            echo_find_peak(method->columns.echo, &ensembles[row],
                           options_left_out(&method->options), (float)method->boundary.typical)
                .range;
    for (size_t row = 0; row < total; row++)
        compute_alone(work, row, &ensembles[row]);
    if (!method->frames)
        return;
    for (size_t row = start; row < start + count; row++)
        test_profile(work, row, qc_on_velocity);
    if (method->moving)
        qc_grade(row_of(work, OUT_RELATIVE_QC, start), row_of(work, OUT_QC_TESTS, start),
                 measured_east(work), count * method->cells);
}

void currents_compute(struct currents_work *work, struct pd0_rows rows, size_t first, size_t count)
{
    if (!work->plan->derives)
        return;
    work->is_for_dives = false;
    compute_up_to_relative_qc(work, rows, first, count);
    if (!work->method->frames)
        return;
    size_t start = work->skipped;
    size_t cells = count * work->method->cells;
    qc_marks *marks = row_of(work, OUT_QC_TESTS, start);
    for (size_t row = start; row < start + count; row++)
        if (!isnan(work->notes[row].reference_harm))
            test_profile(work, row, qc_on_current);
    qc_grade(row_of(work, OUT_QC, start), marks, row_of(work, OUT_EAST, start), cells);
    qc_finish(marks, measured_east(work), cells);
}

void currents_compute_for_dives(struct currents_work *work, struct pd0_rows rows, size_t first,
                                size_t count)
{
    work->is_for_dives = true;
    compute_up_to_relative_qc(work, rows, first, count);
}

struct dive_ensemble currents_dive_ensemble(const struct currents_work *work, size_t row,
                                            struct passing_cell *cells)
{
    row += work->skipped;
    struct dive_ensemble ensemble = work->for_dives[row];
    ensemble.cells = cells;
    if (!work->outputs[OUT_CELL_DEPTH])
        return ensemble;
    const int8_t *flags = row_of(work, OUT_RELATIVE_QC, row);
    const float *depths = row_of(work, OUT_CELL_DEPTH, row);
    const float *east = row_of(work, OUT_RELATIVE_EAST, row);
    const float *north = row_of(work, OUT_RELATIVE_NORTH, row);
    for (size_t cell = 0; cell < work->notes[row].cells; cell++)
        if (flags[cell] == QC_PASS && depths[cell] >= 0 && depths[cell] < MISSING)
            cells[ensemble.cell_count++] =
                (struct passing_cell){cell, depths[cell], horizontal_of(east[cell], north[cell])};
    return ensemble;
}

const void *currents_output(const struct currents_work *work, enum currents_output output)
{
    return row_of(work, output, work->skipped);
}
