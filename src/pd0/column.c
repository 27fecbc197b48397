#include "pd0/column.h"

#include "base/calendar.h"
#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>

#define IN(frame) (1U << (frame))
#define BEYOND_BEAMS (IN(PD0_INSTRUMENT_FRAME) | IN(PD0_SHIP_FRAME) | IN(PD0_EARTH_FRAME))

/* A list ends at a NULL suffix. */
struct naming {
    const char *suffix;
    unsigned component, frames;
};

/* clang-format off */
#define BEAMS(frames) {"beam1", 0, frames}, {"beam2", 1, frames}, {"beam3", 2, frames}, {"beam4", 3, frames}
#define AXES(x, y, z, frame) {x, 0, IN(frame)}, {y, 1, IN(frame)}, {z, 2, IN(frame)}

static const struct naming *const namings[] = {
    [PD0_SINGLE] = (const struct naming[]){{"", 0, PD0_ANY_FRAME}, {0}},
    [PD0_BEAMS] = (const struct naming[]){BEAMS(PD0_ANY_FRAME), {0}},
    [PD0_VELOCITY] = (const struct naming[]){
        BEAMS(IN(PD0_BEAM_FRAME)),
        AXES("x", "y", "z", PD0_INSTRUMENT_FRAME),
        AXES("starboard", "forward", "mast", PD0_SHIP_FRAME),
        AXES("east", "north", "up", PD0_EARTH_FRAME),
        {"error", 3, BEYOND_BEAMS}, {0}},
    [PD0_PERCENT_GOOD] = (const struct naming[]){
        BEAMS(IN(PD0_BEAM_FRAME)),
        {"three_beam", 0, BEYOND_BEAMS}, {"rejected", 1, BEYOND_BEAMS},
        {"bad_beams", 2, BEYOND_BEAMS}, {"four_beam", 3, BEYOND_BEAMS}, {0}},
};
/* clang-format on */

static int64_t marker_of(const struct pd0_field *field)
{
    if (field->bad == PD0_BAD_ALL_ONES)
        return (INT64_C(1) << 8 * pd0_width(field->type)) - 1;
    if (field->bad == PD0_BAD_ZERO)
        return 0;
    if (field->type == PD0_I16)
        return INT16_MIN;
    return field->type == PD0_I32 ? INT32_MIN : 0;
}

static struct pd0_column make_column(const struct pd0_block *block, const struct pd0_field *field,
                                     const struct naming *naming, double carrier)
{
    unsigned width = (unsigned)pd0_width(field->type);
    struct pd0_column column = {
        .block = block,
        .field = field,
        .component = naming->component,
        .suffix = naming->suffix,
        .frames = naming->frames,
        .offset = field->byte - 1 + naming->component * width,
        .stride = field->components == PD0_SINGLE ? width : 4 * width,
        .codec = {.type = field->type, .marker = marker_of(field)},
        .scale = field->scale,
    };
    if (field->type == PD0_U24)
        column.codec.high = field->high_byte - 1 + naming->component - column.offset;
    if (field->per_carrier)
        column.scale = carrier > 0 ? field->scale / carrier : 0;
    snprintf(column.name, sizeof column.name, "%s%s%s%s", block->prefix ? block->prefix : "",
             field->name, *naming->suffix ? "_" : "", naming->suffix);
    return column;
}

struct pd0_column pd0_column_of(const struct pd0_block *block, const struct pd0_field *field,
                                unsigned component)
{
    return make_column(block, field, &namings[field->components][component], 0);
}

bool pd0_columns_make(struct pd0_columns *columns, const struct pd0_instrument *instrument,
                      bool bt_percent_good_per_beam)
{
    struct buffer list = {0};
    for (enum pd0_kind kind = 0; kind < PD0_KINDS; kind++) {
        const struct pd0_block *block = &pd0_blocks[kind];
        for (const struct pd0_field *field = block->fields; field && field->name; field++) {
            enum pd0_components components = field->components;
            if (!(pd0_field_families(block, field) & instrument->family))
                continue;
            if (components == PD0_PERCENT_GOOD && kind == PD0_BOTTOM_TRACK &&
                bt_percent_good_per_beam)
                components = PD0_BEAMS;
            for (const struct naming *naming = namings[components]; naming->suffix; naming++) {
                struct pd0_column column =
                    make_column(block, field, naming, pd0_carrier(instrument));
                column.kind = kind;
                buffer_append(&list, &column, sizeof column);
            }
        }
    }
    if (list.failed)
        buffer_free(&list);
    columns->list = (struct pd0_column *)list.data;
    columns->count = list.length / sizeof *columns->list;
    return columns->list != NULL;
}

void pd0_columns_free(struct pd0_columns *columns)
{
    free(columns->list);
    *columns = (struct pd0_columns){0};
}

const struct pd0_column *pd0_column_named(const struct pd0_columns *columns, const char *name)
{
    for (size_t i = 0; i < columns->count; i++)
        if (strcmp(columns->list[i].name, name) == 0)
            return &columns->list[i];
    return NULL;
}

static bool find_column(const char *name, bool exactly, struct pd0_column *column)
{
    const double any_carrier = 1;
    for (const struct pd0_block *block = pd0_blocks; block < pd0_blocks + PD0_KINDS; block++) {
        for (const struct pd0_field *field = block->fields; field && field->name; field++) {
            /* Spelling out every name is slow, and an exact one holds its field's. */
            if (exactly && !strstr(name, field->name))
                continue;
            for (const struct naming *it = namings[field->components]; it->suffix; it++) {
                *column = make_column(block, field, it, any_carrier);
                if (exactly ? strcmp(name, column->name) == 0 : text_resembles(name, column->name))
                    return true;
            }
        }
    }
    return false;
}

bool pd0_find_column(const char *name, struct pd0_column *column)
{
    return find_column(name, true, column);
}

bool pd0_find_similar_column(const char *typed, struct pd0_column *column)
{
    return find_column(typed, false, column);
}

size_t pd0_column_reach(const struct pd0_column *column)
{
    const struct pd0_field *field = column->field;
    if (column->block->axis != PD0_NO_AXIS)
        return field->byte - 1 + column->stride;
    /* All four components or none: the bytes after a short block's last field are reserved. */
    size_t reach = field->byte - 1 + column->stride;
    bool own_guard = field->guard == PD0_IF_ANY_BIT || field->guard == PD0_IF_ALL_BITS;
    return own_guard ? GREATER(reach, field->guard_byte) : reach;
}

size_t pd0_column_values(const struct pd0_column *column, const struct pd0_shape *shape)
{
    size_t length = shape->blocks[column->kind].length;
    unsigned frame = column->block->second_ping ? shape->second_frame : shape->frame;
    if (length < pd0_column_reach(column) || !(column->frames & IN(frame)) ||
        !(pd0_field_families(column->block, column->field) & shape->family))
        return 0;
    if (column->block->axis == PD0_NO_AXIS)
        return 1;
    return LESSER((length - 2) / column->stride, shape->cells[column->block->axis]);
}

struct pd0_codec pd0_column_codec(const struct pd0_column *column, const struct pd0_shape *shape)
{
    struct pd0_codec codec = column->codec;
    size_t high_bytes = column->field->components == PD0_SINGLE ? 1 : 4;
    if (codec.type == PD0_U24 &&
        shape->blocks[column->kind].length < column->field->high_byte - 1 + high_bytes)
        codec = (struct pd0_codec){.type = PD0_U16, .marker = codec.marker};
    return codec;
}

bool pd0_column_is_plain(const struct pd0_column *column)
{
    const struct pd0_field *field = column->field;
    bool is_signed = field->type == PD0_I16 || field->type == PD0_I32;
    return field->guard == PD0_UNGUARDED && field->type != PD0_CLOCK &&
           field->type != PD0_DURATION && (field->bad == PD0_BAD_NEVER || !is_signed);
}

static bool guard_holds(const struct pd0_column *column, const struct pd0_ensemble *ensemble)
{
    const struct pd0_field *field = column->field;
    const struct pd0_extent *blocks = ensemble->shape->blocks;
    if (field->guard == PD0_UNGUARDED)
        return true;
    if (field->guard == PD0_IF_BT_VELOCITY) {
        size_t at = field->guard_byte - 1 + 2 * column->component;
        return blocks[PD0_BOTTOM_TRACK].length < at + 2 ||
               le_to_i16(ensemble->bytes + blocks[PD0_BOTTOM_TRACK].offset + at) != INT16_MIN;
    }
    uint8_t bits =
        ensemble->bytes[blocks[column->kind].offset + field->guard_byte - 1] & field->guard_mask;
    return field->guard == PD0_IF_ANY_BIT ? bits != 0 : bits == field->guard_mask;
}

static bool is_bad(const struct pd0_column *column, int64_t count)
{
    const struct pd0_field *field = column->field;
    if (count == INT32_MIN || (count == INT16_MIN && field->type == PD0_I16))
        return true;
    if (field->bad == PD0_BAD_SCALED_MARKER)
        return llabs(count) == 3276800;
    return field->bad != PD0_BAD_NEVER && count == column->codec.marker;
}

int64_t pd0_column_count(const struct pd0_column *column, const struct pd0_ensemble *ensemble)
{
    if (pd0_column_values(column, ensemble->shape) == 0 || !guard_holds(column, ensemble))
        return PD0_NO_COUNT;
    if (column->codec.type == PD0_CLOCK)
        return column->kind == PD0_VARIABLE_LEADER ? ensemble->time
                                                   : pd0_leader_time(ensemble, column->kind);
    struct pd0_codec codec = pd0_column_codec(column, ensemble->shape);
    int64_t count = pd0_read_count(
        &codec, ensemble->bytes + ensemble->shape->blocks[column->kind].offset + column->offset);
    return is_bad(column, count) ? PD0_NO_COUNT : count;
}

double pd0_divisor(double scale)
{
    double divisor = scale > 0 ? round(1 / scale) : 1;
    return scale == 0 || fabs(divisor * scale - 1) < 1e-12 ? divisor : 0;
}

double pd0_column_value(const struct pd0_column *column, int64_t count)
{
    double divisor = pd0_divisor(column->scale);
    if (count == PD0_NO_COUNT)
        return NAN;
    return divisor > 0 ? (double)count / divisor : (double)count * column->scale;
}
