#include "publish/screen.h"

#include "currents/quality/tests.h"
#include "deployment/values.h"

#include <math.h>
#include <stdlib.h>

/* Beyond any value, and short of the fill value of the currents. */
#define LARGEST 1e30F

struct screen {
    const struct product *product;
    const struct binding *sources[LANES];
    const struct pd0_column *number;
    struct limits {
        float least, most;
    } limits[LANES];
    struct currents_work *currents;
    struct strip batch; /* row after row in each lane */
    void *counts;
};

/* Readers hide what lies outside the profile's valid range, so its flag must not call it good. */
static struct limits limits_of(const struct form *form, enum holding holding)
{
    const struct centre_variable *variable = form_find(form, holding);
    struct limits limits = {-LARGEST, LARGEST};
    if (!variable || !is_measurement(holding))
        return limits;
    const struct attribute *least = attributes_find(&variable->attributes, "valid_min");
    const struct attribute *most = attributes_find(&variable->attributes, "valid_max");
    if (least)
        limits.least = (float)(least->numbers[0] / variable->factor);
    if (most)
        limits.most = (float)(most->numbers[0] / variable->factor);
    return limits;
}

struct screen *screen_new(const struct product *product)
{
    const struct layout *layout = &product->layout;
    const struct currents_plan *plan = &layout->currents;
    size_t rows = layout->schema.batch_rows;
    struct screen *screen = calloc(1, sizeof *screen);
    bool carried[LANES];
    if (!screen)
        return NULL;
    screen->product = product;

    screen->number = pd0_column_named(&layout->recording->columns, "ensemble_number");
    for (enum holding holding = 0; holding < LANES; holding++) {
        carried[holding] =
            product->carried[holding] || (holding == HOLDS_LEVEL && product->gridded);
        screen->sources[holding] = product_binding(product, holdings[holding].source);
        screen->limits[holding] = limits_of(product->form, holding);
    }
    screen->currents = currents_work_new(plan, plan->rows_before + rows + plan->rows_after);
    screen->counts = calloc(rows, GREATER(product->cells * sizeof(int16_t), sizeof(int64_t)));
    if (strip_allocate(&screen->batch, (struct strip_size){carried, rows, product->cells}) &&
        screen->currents && screen->counts)
        return screen;
    screen_free(screen);
    return NULL;
}

void screen_free(struct screen *screen)
{
    if (!screen)
        return;
    currents_work_free(screen->currents);
    strip_free(&screen->batch);
    free(screen->counts);
    free(screen);
}

bool screen_faces_up(const struct product *product, const struct pd0_ensemble *ensemble)
{
    enum orientation given = product->metadata.facts.orientation;
    return given == ORIENTATION_AS_RECORDED ? pd0_faces_up(&ensemble->setup)
                                            : given == ORIENTATION_UP;
}

VECTORISED static void add_counts(float *restrict sums, const int16_t *restrict counts,
                                  size_t count, float weight)
{
    for (size_t i = 0; i < count; i++)
        sums[i] += counts[i] == PD0_NO_CELL ? NAN : (float)counts[i] * weight;
}

/* The columns of a field's beams follow each other. */
static void read_beams(const struct screen *screen, enum holding holding, struct pd0_rows rows)
{
    size_t beams = holding == HOLDS_ECHO ? 4 : 1;
    size_t cells = screen->product->cells;
    float *values = screen->batch.lanes[holding].values;
    memset(values, 0, rows.count * cells * sizeof *values);
    for (size_t beam = 0; beam < beams; beam++) {
        pd0_decode_profile(rows, screen->sources[holding]->column + beam, cells, screen->counts);
        add_counts(values, screen->counts, rows.count * cells, 1 / (float)beams);
    }
}

static void place_cells(const struct screen *screen, struct pd0_rows rows)
{
    const struct product *product = screen->product;
    float *depths = screen->batch.lanes[HOLDS_LEVEL].values;
    for (const struct pd0_ensemble *row = rows.list; row < rows.list + rows.count; row++) {
        struct pd0_cells own = row->setup.cells[PD0_MAIN_AXIS];
        double down = screen_faces_up(product, row) ? -0.01 : 0.01;
        for (size_t cell = 0; cell < product->cells; cell++)
            *depths++ = cell < own.count && own.length > 0
                            ? (float)(product->nominal_depth +
                                      down * (double)(own.distance + cell * own.length))
                            : NAN;
    }
}

/* Leaves a NAN or a fill value where there is none. */
static void read_lane(const struct screen *screen, enum holding holding, struct pd0_rows rows)
{
    const struct binding *source = screen->sources[holding];
    float *values = screen->batch.lanes[holding].values;
    if (!source) {
        place_cells(screen, rows);
    } else if (source->origin == FROM_CURRENTS) {
        memcpy(values, currents_values(screen->currents, source->index),
               rows.count * lane_length(holding, screen->product->cells) * sizeof *values);
    } else if (is_per_level(holding)) {
        read_beams(screen, holding, rows);
    } else {
        pd0_decode_series(rows, source->column, screen->counts);
        series_to_values(source->column, VALUE_FLOAT, screen->counts, rows.count, values);
    }
    double offset = screen->product->metadata.facts.corrections.pressure_offset;
    for (size_t i = 0; holding == HOLDS_PRESSURE && !isnan(offset) && i < rows.count; i++)
        values[i] -= (float)offset;
}

VECTORISED static void take_flags(int8_t *restrict grades, const int8_t *restrict flags,
                                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int grade = flags[i] == QC_PASS ? GRADE_PASS : GRADE_MISSING;
        grade = flags[i] == QC_NOT_EVALUATED ? GRADE_NOT_EVALUATED : grade;
        grade = flags[i] == QC_SUSPECT ? GRADE_SUSPECT : grade;
        grades[i] = (int8_t)(flags[i] == QC_FAIL ? GRADE_FAIL : grade);
    }
}

VECTORISED static void withhold(float *restrict values, int8_t *restrict grades, size_t count,
                                struct limits limits)
{
    for (size_t i = 0; i < count; i++) {
        float value = values[i];
        bool valid = value >= limits.least && value <= limits.most;
        int grade = (uint8_t)grades[i];
        grade = valid ? grade : GRADE_FAIL;
        grade = fabsf(value) < LARGEST ? grade : GRADE_MISSING;
        grades[i] = (int8_t)grade;
        values[i] = has_value(grade) ? value : NAN;
    }
}

void screen_run(struct screen *screen, const struct load *load)
{
    struct pd0_rows rows = {load->batch.rows + load->before, load->count};
    currents_compute(screen->currents, (struct pd0_rows){load->batch.rows, load->batch.count},
                     load->before, load->count);
    for (enum holding holding = 0; holding < LANES; holding++) {
        const struct lane *lane = &screen->batch.lanes[holding];
        size_t count = rows.count * lane_length(holding, screen->product->cells);
        if (!lane->values)
            continue;
        read_lane(screen, holding, rows);
        if (holding <= HOLDS_ERROR_VELOCITY)
            take_flags(lane->grades, currents_output(screen->currents, OUT_QC), count);
        else
            memset(lane->grades, GRADE_NOT_EVALUATED, count);
        withhold(lane->values, lane->grades, count, screen->limits[holding]);
    }
}

void screen_row(const struct screen *screen, const struct load *load, size_t row,
                struct strip *strip)
{
    const struct product *product = screen->product;
    const struct deployment_facts *given = &product->metadata.facts;
    const struct pd0_ensemble *ensemble = &load->batch.rows[load->before + row];
    strip->head = (struct strip_head){
        .start = ensemble->time,
        .end = ensemble->time,
        .number = pd0_column_count(screen->number, ensemble),
        .latitude = product->positions_known ? ensemble->fix.latitude : given->latitude,
        .longitude = product->positions_known ? ensemble->fix.longitude : given->longitude,
        .levels = (uint32_t)product->cells,
    };
    for (enum holding holding = 0; holding < LANES; holding++)
        strip->lanes[holding] =
            lane_at(&screen->batch.lanes[holding], row * lane_length(holding, product->cells));
}
