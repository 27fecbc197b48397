#include "publish/row_maker.h"

#include "publish/screening.h"

#include <stdlib.h>

/* A fine grid can make a batch's rows far larger than its ensembles. */
#define MOST_ROW_BYTES (24 * MIB)

/* It screens a slice of a batch at a time, which stays in the cache. */
struct row_maker {
    const struct publish_plan *plan;
    const struct positions *positions;
    const struct pd0_column *number;
    struct binding depth;
    const qc_marks *marks; /* of the slice's cells */
    float depths[MOST_COMPUTED];
    double typed[MOST_COMPUTED]; /* room for values of any type */
    struct {
        union {
            float values[MOST_COMPUTED];
            double numbers[MOST_COMPUTED];
        };
        int8_t grades[MOST_COMPUTED];
    } columns[];
};

struct row_maker *row_maker_new(const struct publish_plan *plan, const struct positions *positions)
{
    struct row_maker *maker =
        calloc(1, sizeof *maker + plan->format.columns * sizeof *maker->columns);
    if (!maker)
        return NULL;
    maker->plan = plan;
    maker->positions = positions;
    maker->number =
        pd0_column_named(&plan->layout.deployment->recording.columns, "ensemble_number");
    layout_bind(&plan->layout, variable_in_role(AS_LEVEL), &maker->depth);
    return maker;
}

void row_maker_free(struct row_maker *maker)
{
    free(maker);
}

bool faces_up(const struct publish_plan *plan, const struct pd0_ensemble *ensemble)
{
    enum orientation given = plan->metadata->facts.orientation;
    return given == ORIENTATION_AS_RECORDED ? pd0_faces_up(&ensemble->setup)
                                            : given == ORIENTATION_UP;
}

/* Of the cells; NAN where there is none. Without a measured depth, they hang from the nominal one.
 */
static void read_depths(const struct row_maker *maker, const struct batch *slice, float *depths)
{
    const struct publish_plan *plan = maker->plan;
    struct pd0_rows rows = slice->rows;
    if (plan->depth_known) {
        const float *known = variable_output(&maker->depth, slice, maker->depth.row->output);
        for (size_t i = 0; i < rows.count * plan->cells; i++)
            depths[i] = fabsf(known[i]) < BEYOND_VALUES ? known[i] : NAN;
        return;
    }
    for (const struct pd0_ensemble *row = rows.list; row < rows.list + rows.count; row++) {
        struct pd0_cells own = row->setup.cells[PD0_MAIN_AXIS];
        double down = faces_up(plan, row) ? -0.01 : 0.01;
        for (size_t cell = 0; cell < plan->cells; cell++)
            *depths++ = cell < own.count && own.length > 0
                            ? (float)(plan->nominal_depth +
                                      down * (double)(own.distance + cell * own.length))
                            : NAN;
    }
}

/* From the slice's `index`th ensemble on. */
static struct column slice_column(struct row_maker *maker, size_t column, size_t index)
{
    const struct publish_plan *plan = maker->plan;
    size_t at = index * column_length(&plan->format, column, plan->cells);
    int8_t *grades = maker->columns[column].grades + at;
    return column < plan->format.profiles
               ? (struct column){.values = maker->columns[column].values + at, .grades = grades}
               : (struct column){.number = maker->columns[column].numbers + at,
                                 .grades = grades,
                                 .is_series = true};
}

static void read_values(struct row_maker *maker, const struct column_source *source,
                        const struct batch *slice, const struct column *to)
{
    const struct binding *binding = &source->binding;
    if (!to->is_series && binding->type == VALUE_FLOAT) {
        variable_read(binding, slice, to->values);
        return;
    }
    if (!source->is_nominal)
        variable_read(binding, slice, maker->typed);
    for (size_t i = 0; i < slice->rows.count * binding->cells; i++)
        column_set(to, i,
                   source->is_nominal ? maker->plan->nominal_depth
                                      : variable_number(binding->type, maker->typed, i));
}

static void screen_slice(struct row_maker *maker, const struct batch *slice)
{
    const struct publish_plan *plan = maker->plan;
    if (plan->gridded)
        read_depths(maker, slice, maker->depths);
    maker->marks = variable_output(&plan->sources[plan->east_column].binding, slice, OUT_QC_TESTS);
    for (size_t i = 0; i < plan->format.columns; i++) {
        const struct binding *binding = &plan->sources[i].binding;
        const struct column column = slice_column(maker, i, 0);
        enum currents_output judge = binding->row->published.is_relative ? OUT_RELATIVE_QC : OUT_QC;
        if (i == plan->level_column)
            read_depths(maker, slice, column.values);
        else
            read_values(maker, &plan->sources[i], slice, &column);
        screen_values(
            plan, i, binding->row->published.tested ? variable_output(binding, slice, judge) : NULL,
            &column, slice->rows.count * binding->cells);
    }
}

/* It stops at the first cell that passes, since the rest only explain why none does. */
static void sum_up_currents(struct row *head, const int8_t *grades, const qc_marks *marks,
                            size_t cells)
{
    qc_marks common = UINT16_MAX;
    for (size_t cell = 0; !head->any_passed && cell < cells; cell++) {
        if (grades[cell] == GRADE_MISSING)
            continue;
        head->any_passed = grades[cell] == GRADE_PASS;
        head->any_good |= has_value(grades[cell]);
        head->any_failed |= grades[cell] == GRADE_FAIL;
        head->flagging_all = common &= marks[cell];
    }
}

/* For the slice's `index`th ensemble. False if memory is short. */
static bool make_row(struct row_maker *maker, const struct pd0_ensemble *ensemble, size_t index,
                     struct buffer *rows)
{
    const struct publish_plan *plan = maker->plan;
    const struct row_format *format = &plan->format;
    const struct deployment_facts *given = &plan->metadata->facts;
    struct column cells[MOST_COLUMNS];
    for (size_t i = 0; i < format->columns; i++)
        cells[i] = slice_column(maker, i, index);
    const struct pd0_shape *shape = ensemble->shape;
    const struct pd0_fix fix = positions_find(maker->positions, ensemble);
    struct row head = {
        .start = ensemble->time,
        .end = ensemble->time,
        .number = pd0_column_count(maker->number, ensemble),
        .latitude = plan->positions_known ? fix.latitude : given->latitude,
        .longitude = plan->positions_known ? fix.longitude : given->longitude,
        .levels = (uint32_t)plan->cells,
        .wild_clock = ensemble->wild_clock,
        .facing_up = faces_up(plan, ensemble),
        .has_profile =
            shape->blocks[PD0_VELOCITY_PROFILE].length > 0 && shape->cells[PD0_MAIN_AXIS] > 0,
        .has_depth = plan->level_column == NO_COLUMN ||
                     !isnan(maker->columns[plan->level_column].values[index * plan->cells]),
    };
    sum_up_currents(&head, cells[plan->east_column].grades, maker->marks + index * plan->cells,
                    plan->cells);
    return plan->gridded ? row_add_gridded(rows, format, &head, cells, &plan->grid,
                                           maker->depths + index * plan->cells)
                         : row_add_cells(rows, format, &head, cells);
}

bool row_maker_run(struct row_maker *maker, const struct batch *batch, size_t *done,
                   struct buffer *rows)
{
    size_t slice_rows = MOST_COMPUTED / maker->plan->cells;
    rows->length = 0;
    while (*done < batch->rows.count && rows->length < MOST_ROW_BYTES) {
        const struct batch slice = batch_slice(batch, *done, slice_rows);
        screen_slice(maker, &slice);
        for (size_t i = 0; i < slice.rows.count && rows->length < MOST_ROW_BYTES; i++, ++*done)
            if (!make_row(maker, &slice.rows.list[i], i, rows))
                return false;
    }
    return true;
}
