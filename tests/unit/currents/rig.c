#include "unit/currents/rig.h"

#include "base/calendar.h"
#include "base/log.h"
#include "deployment/first_pass.h"
#include "input/opening.h"
#include "metadata/settings.h"

#include <stdlib.h>
#include <unistd.h>

struct ping ping_of(int a, int b, int c, int d)
{
    const int16_t velocity[4] = {(int16_t)a, (int16_t)b, (int16_t)c, (int16_t)d};
    struct ping ping = {.firmware = WORKHORSE,
                        .mode = 1,
                        .sensors = 0xFF,
                        .cells = RIG_CELLS,
                        .configuration = CONVEX | ANGLE_20,
                        .first_cell = 2,
                        .cell_length = 1,
                        .depth = 100};
    for (size_t cell = 0; cell < RIG_CELLS; cell++)
        memcpy(ping.velocity[cell], velocity, sizeof velocity);
    memset(ping.correlation, 128, sizeof ping.correlation);
    memset(ping.echo, 100, sizeof ping.echo);
    memset(ping.percent_good, 100, sizeof ping.percent_good);
    return ping;
}

/* `byte` counts from 1, as the manuals do. */
static void put(uint8_t *block, size_t byte, double count)
{
    u16_to_le((uint16_t)lround(count), block + byte - 1);
}

static void spell_fixed_leader(uint8_t *block, const struct ping *ping)
{
    block[2] = ping->firmware;
    put(block, 5, ping->configuration);
    block[9] = ping->cells;
    put(block, 13, 100 * ping->cell_length);
    block[16] = ping->mode;
    block[25] = ping->transform;
    put(block, 27, 100 * ping->alignment);
    put(block, 29, 100 * ping->bias);
    block[30] = ping->sensors;
    block[31] = ping->sensors_fitted;
    put(block, 33, 100 * ping->first_cell);
}

static void append_ping(struct buffer *frames, const struct ping *ping, size_t second)
{
    uint8_t fixed[58] = {0};
    uint8_t variable[28] = {
        0x80, 0, 0, 0, 20, 1, 1, 0, (uint8_t)(second / 60), (uint8_t)(second % 60)};
    uint8_t velocity[2 + sizeof ping->velocity] = {0, 1};
    uint8_t counts[3][2 + sizeof ping->echo] = {{0, 2}, {0, 3}, {0, 4}};
    uint8_t bottom[81] = {0, 6};
    uint8_t matrix[34] = {0, 0x32};
    spell_fixed_leader(fixed, ping);
    put(variable, 15, 1490); /* the speed of sound at a salinity of 35 and 10 degrees */
    put(variable, 25, 35);
    put(variable, 27, 1000);
    put(variable, 17, 10 * ping->depth);
    put(variable, 19, 100 * ping->heading);
    put(variable, 21, 100 * ping->pitch);
    put(variable, 23, 100 * ping->roll);
    for (size_t i = 0; i < 4; i++) {
        for (size_t cell = 0; cell < RIG_CELLS; cell++)
            put(velocity, 3 + 8 * cell + 2 * i, ping->velocity[cell][i]);
        put(bottom, 17 + 2 * i, 100 * ping->bottom_range[i]);
        put(bottom, 25 + 2 * i, ping->bottom_velocity[i]);
    }
    memcpy(counts[0] + 2, ping->correlation, sizeof ping->correlation);
    memcpy(counts[1] + 2, ping->echo, sizeof ping->echo);
    memcpy(counts[2] + 2, ping->percent_good, sizeof ping->percent_good);
    for (size_t i = 0; ping->matrix && i < 16; i++)
        put(matrix, 3 + 2 * i, ping->matrix[i]);

    struct test_block blocks[9] = {BLOCK(fixed)};
    size_t count = 1;
    if (!ping->no_variable_leader)
        blocks[count++] = BLOCK(variable);
    if (ping->cells > 0)
        blocks[count++] = (struct test_block){velocity, 2 + 8U * ping->cells};
    for (size_t i = 0; ping->cells > 0 && !ping->velocity_only && i < 3; i++)
        blocks[count++] = (struct test_block){counts[i], 2 + 4U * ping->cells};
    if (ping->bottom_track)
        blocks[count++] = BLOCK(bottom);
    if (ping->matrix)
        blocks[count++] = BLOCK(matrix);
    if (ping->extra.bytes)
        blocks[count++] = ping->extra;
    frame_append(frames, blocks, count);
}

int rig_set_up(void **state)
{
    struct rig *rig = calloc(1, sizeof *rig);
    if (!rig)
        return -1;
    rig->options = (struct currents_options){.platform = PLATFORM_MOORING,
                                             .latitude = NAN,
                                             .longitude = NAN,
                                             .declination = NAN,
                                             .nominal_depth = NAN,
                                             .start = NO_TIME,
                                             .end = NO_TIME,
                                             .corrections = facts_defaults().corrections};
    for (size_t test = 0; test < QC_TESTS; test++)
        for (size_t key = 0; key < QC_KEYS; key++)
            rig->options.qc.limits[test][key] = qc_tests[test].limits[key].fixed;
    rig->course[0] = rig->course[1] = NAN;
    log_set_level(LOG_ERROR);
    log_listen(&rig->listener);
    *state = rig;
    return 0;
}

static void forget_run(struct rig *rig)
{
    currents_work_free(rig->work);
    rig->work = NULL;
    currents_plan_free(&rig->plan);
    schema_free(&rig->schema);
    decoded_free(&rig->decoded);
    pd0_survey_free(&rig->survey);
    diagnostics_free(&rig->listener.found);
}

int rig_tear_down(void **state)
{
    log_listen(NULL);
    forget_run(*state);
    free(*state);
    return 0;
}

static struct navigation steer(const void *track, int64_t start, int64_t end)
{
    const float *course = track;
    (void)start;
    (void)end;
    return (struct navigation){horizontal_of(course[0], course[1])};
}

/* The rig's track has a velocity, and no positions. */
static void locate(const void *track, int64_t time, struct pd0_fix *fix)
{
    (void)track;
    (void)time;
    (void)fix;
}

static void survey_frames(struct rig *rig, const struct buffer *frames)
{
    char path[] = "/tmp/pd0nc-rig-XXXXXX";
    struct source source;
    struct error error;
    int file = mkstemp(path);
    assert_int_equal(write(file, frames->data, frames->length), frames->length);
    close(file);
    struct pd0_context context = {.locate = locate, .track = rig->course};
    bool surveyed = source_open(&source, path, &error) &&
                    first_pass(&rig->survey, &source, 1, &context, STREAM_MEASURE, &error);
    source_close(&source);
    unlink(path);
    assert_true(surveyed);
}

/* The table and the currents must agree on the size of each. */
static void describe_outputs(struct rig *rig)
{
    size_t cells = rig->survey.axes[PD0_MAIN_AXIS].cells;
    for (const struct variable_row *row = variable_rows; row < variable_rows + variable_row_count;
         row++) {
        if (row->origin != FROM_CURRENTS || rig->plan.row_sizes[row->output] == 0)
            continue;
        assert_int_equal(rig->plan.row_sizes[row->output],
                         value_size(row->type) * (row->dimensions & BY_CELL ? cells : 1));
        variable_describe(&(struct binding){.currents = &rig->plan, .row = row, .type = row->type},
                          schema_add(&rig->schema, row->name, row->type));
    }
}

static size_t count_no_rows(const void *track, double seconds)
{
    (void)track;
    (void)seconds;
    return 0;
}

static const struct fix_reader no_rows = {count_no_rows};

void rig_run(struct rig *rig, const struct ping *pings, size_t count)
{
    struct buffer frames = {0};
    struct error error;
    forget_run(rig);
    for (size_t i = 0; i < count; i++)
        append_ping(&frames, &pings[i], i);
    survey_frames(rig, &frames);
    decoded_start(&rig->decoded, &frames);
    buffer_free(&frames);
    struct pd0_ensemble *rows = (struct pd0_ensemble *)rig->decoded.batch.ensembles.data;
    const struct recording_view view = {&rig->survey, &rig->decoded.columns, .read_track = steer,
                                        .fixes = &no_rows};
    assert_true(currents_plan_make(&rig->plan, &rig->options, &view, &error));
    describe_outputs(rig);
    rig->work = currents_work_new(&rig->plan, count);
    assert_non_null(rig->work);
    currents_compute(rig->work, (struct pd0_rows){rows, count}, 0, count);
}

const struct variable *rig_variable(const struct rig *rig, const char *name)
{
    return schema_find(&rig->schema, name);
}

double rig_value(const struct rig *rig, const char *name, size_t row, size_t cell)
{
    const struct variable *variable = rig_variable(rig, name);
    if (!variable) {
        fail_msg("no variable %s", name);
        return NAN;
    }
    const struct variable_row *own = variable_rows;
    while (!own->name || strcmp(own->name, name) != 0)
        own++;
    const void *values = currents_output(rig->work, own->output);
    size_t at =
        own->dimensions & BY_CELL ? row * rig->survey.axes[PD0_MAIN_AXIS].cells + cell : row;
    if (variable->type == VALUE_I8)
        return ((const int8_t *)values)[at];
    if (variable->type == VALUE_I16)
        return ((const int16_t *)values)[at];
    float value = ((const float *)values)[at];
    assert_true(value <= 9.96921e36F); /* no NAN may get out */
    return value == 9.96921e36F ? NAN : value;
}

const char *rig_text(const struct rig *rig, const char *name, const char *attribute)
{
    const struct variable *variable = rig_variable(rig, name);
    const char *text = variable ? attributes_text(&variable->attributes, attribute) : NULL;
    assert_non_null(variable);
    return text ? text : "";
}

bool rig_warned(const struct rig *rig, const char *words)
{
    struct diagnostic found;
    for (size_t at = 0; diagnostics_next(&rig->listener.found, &at, &found);)
        if (diagnostic_rows[found.code].level == LOG_WARNING && strstr(found.text, words))
            return true;
    return false;
}

bool is_near(double value, double expected, double tolerance)
{
    if (fabs(value - expected) <= tolerance || (isnan(value) && isnan(expected)))
        return true;
    print_error("%.9g is not %.9g\n", value, expected);
    return false;
}

bool has_current(const struct rig *rig, size_t row, size_t cell, const double expected[4])
{
    static const char *const names[] = {"current_east", "current_north", "current_up",
                                        "current_error"};
    bool all = true;
    for (size_t i = 0; i < 4; i++)
        all &= is_near(1000 * rig_value(rig, names[i], row, cell), expected[i], 0.002);
    return all;
}
