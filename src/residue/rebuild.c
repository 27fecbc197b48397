#include "residue/rebuild.h"

#include "pd0/header.h"
#include "pd0/interleave.h"
#include "residue/place.h"

#define MOST_FRAME_BYTES (64 * MIB)

/* The frames that follow one plan. */
struct frame_run {
    size_t first_row, rows;
    size_t start, step; /* in the frames; the step includes the checksum */
    size_t slot, slots_end;
};

struct placed_field {
    uint16_t variable, offset, values;
    uint8_t type;
};

static struct frame_run *last_run(const struct rebuild *rebuild)
{
    return rebuild->runs.length
               ? (struct frame_run *)(rebuild->runs.data + rebuild->runs.length) - 1
               : NULL;
}

static bool slot_fits(const struct recipe_variable *variable, struct placed_field slot,
                      size_t length)
{
    if (!variable->per_row || slot.type == 0 || slot.values > GREATER(variable->cells, 1))
        return false;
    if (variable->cells > 0 && slot.type != PD0_U8 && slot.type != PD0_I16)
        return false;
    struct pd0_codec codec = {(enum pd0_type)slot.type, variable->high};
    return slot.offset + (slot.values - (size_t)1) * variable->stride + pd0_span(&codec) <= length;
}

static void read_plan(struct rebuild *rebuild, const struct recipe *recipe, size_t row,
                      struct cursor *cursor)
{
    size_t length = (size_t)cursor_number(cursor, UINT16_MAX);
    struct frame_run run = {row, 0, rebuild->frames.length, length + PD0_CHECKSUM_SIZE,
                            rebuild->slots.length / sizeof(struct placed_field)};
    size_t variable = 0;
    int64_t offset = 0;
    for (uint64_t values; !cursor->bad && (values = cursor_number(cursor, UINT16_MAX)) > 0;) {
        variable += (size_t)cursor_number(cursor, recipe->variable_count);
        uint8_t type = (uint8_t)cursor_number(cursor, PD0_CLOCK);
        offset += cursor_signed(cursor);
        struct placed_field slot = {(uint16_t)variable, (uint16_t)offset, (uint16_t)values, type};
        cursor->bad |= variable >= recipe->variable_count || offset != slot.offset ||
                       !slot_fits(&recipe->variables[variable], slot, length);
        buffer_append(&rebuild->slots, &slot, sizeof slot);
        variable++;
    }
    run.slots_end = rebuild->slots.length / sizeof(struct placed_field);
    cursor->bad |= last_run(rebuild) && last_run(rebuild)->rows == 0;
    buffer_append(&rebuild->runs, &run, sizeof run);
}

static void read_frame(struct rebuild *rebuild, struct cursor *cursor)
{
    struct frame_run *run = last_run(rebuild);
    if (!run || rebuild->frames.length > MOST_FRAME_BYTES) {
        cursor->bad = true;
        return;
    }
    size_t length = run->step - PD0_CHECKSUM_SIZE;
    size_t at = 0;
    for (size_t size; (size = (size_t)cursor_number(cursor, length - at)) > 0; at += size) {
        at += (size_t)cursor_number(cursor, length - at - size);
        const uint8_t *patch = cursor_bytes(cursor, size);
        if (!patch)
            return;
        memcpy(rebuild->known.data + at, patch, size);
    }
    buffer_append(&rebuild->frames, rebuild->known.data, run->step);
    run->rows++;
}

static bool is_short_of_memory(const struct rebuild *rebuild)
{
    return rebuild->frames.failed || rebuild->gaps.failed || rebuild->checks.failed ||
           rebuild->runs.failed || rebuild->slots.failed || rebuild->counts.failed ||
           rebuild->known.failed;
}

enum recipe_result rebuild_start(struct rebuild *rebuild, const struct recipe *recipe, size_t rows,
                                 struct cursor section)
{
    size_t row = 0;
    rebuild->frames.length = rebuild->gaps.length = rebuild->checks.length = 0;
    rebuild->runs.length = rebuild->slots.length = 0;
    if (!buffer_reserve(&rebuild->known, PD0_MAX_FRAME) ||
        !buffer_reserve(&rebuild->counts, recipe->most_values * sizeof(int64_t)))
        return RECIPE_NO_MEMORY;
    memset(rebuild->known.data, 0, PD0_MAX_FRAME);
    for (size_t i = 0; i < recipe->variable_count; i++) {
        const uint8_t *check = recipe->variables[i].per_row ? cursor_bytes(&section, 4) : NULL;
        if (check)
            buffer_append(&rebuild->checks, check, 4);
    }
    while (!section.bad && section.at < section.end && !is_short_of_memory(rebuild)) {
        uint64_t record = cursor_number(&section, RECIPE_FRAME);
        if (record == RECIPE_GAP) {
            struct recipe_gap gap = {rebuild->frames.length, cursor_number(&section, INT64_MAX)};
            buffer_append(&rebuild->gaps, &gap, sizeof gap);
            section.bad |= rebuild->gaps.length / sizeof gap > rows + 1;
        } else if (record == RECIPE_PLAN) {
            read_plan(rebuild, recipe, row, &section);
        } else if (record == RECIPE_FRAME && row++ < rows) {
            read_frame(rebuild, &section);
        } else {
            section.bad = true;
        }
    }
    if (!buffer_reserve(&rebuild->frames, PD0_XOR_OVERRUN) || is_short_of_memory(rebuild))
        return RECIPE_NO_MEMORY;
    return section.bad || row != rows ? RECIPE_BAD : RECIPE_OK;
}

void rebuild_add(struct rebuild *rebuild, const struct recipe *recipe, size_t variable,
                 const void *values, double fill)
{
    const struct recipe_variable *it = &recipe->variables[variable];
    const struct placed_field *slots = (const struct placed_field *)rebuild->slots.data;
    struct frame_run *runs = (struct frame_run *)rebuild->runs.data;
    for (size_t i = 0; i < rebuild->runs.length / sizeof *runs; i++) {
        struct frame_run *run = &runs[i];
        if (run->slot == run->slots_end || slots[run->slot].variable != variable || run->rows == 0)
            continue;
        struct placed_field slot = slots[run->slot++];
        const struct placement placement = {it,
                                            values,
                                            fill,
                                            run->first_row,
                                            run->rows,
                                            slot.values,
                                            (enum pd0_type)slot.type,
                                            rebuild->frames.data + run->start + slot.offset,
                                            run->step};
        place_values(&placement, rebuild->counts.data);
    }
}

void rebuild_finish(struct rebuild *rebuild)
{
    const struct frame_run *runs = (const struct frame_run *)rebuild->runs.data;
    for (size_t i = 0; i < rebuild->runs.length / sizeof *runs; i++) {
        size_t length = runs[i].step - PD0_CHECKSUM_SIZE;
        for (size_t row = 0; row < runs[i].rows; row++) {
            uint8_t *frame = rebuild->frames.data + runs[i].start + row * runs[i].step;
            u16_to_le(pd0_checksum(frame, length), frame + length);
        }
    }
}

void rebuild_free(struct rebuild *rebuild)
{
    struct buffer *buffers[] = {&rebuild->frames, &rebuild->gaps,  &rebuild->checks,
                                &rebuild->runs,   &rebuild->slots, &rebuild->counts,
                                &rebuild->known};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
}
