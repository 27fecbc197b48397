#include "pd0/navigation.h"

#include "base/calendar.h"
#include "pd0/blocks.h"
#include "pd0/nmea.h"

#include <stdlib.h>

enum vmdas_flag {
    UPDATED = 1 << 0,
    POSITION = 1 << 1,
    MADE_GOOD = 1 << 6,
    TILTS = 1 << 7,
    HEADING = 1 << 8,
    CLOCK_OFFSET = 1 << 10,
};

static bool vmdas_has(const uint8_t *block, unsigned flags)
{
    return (le_to_u16(block + 46) & flags) == flags;
}

bool pd0_vmdas_offset(const uint8_t *block, int64_t *ticks)
{
    if (!vmdas_has(block, CLOCK_OFFSET))
        return false;
    *ticks = llround(le_to_i32(block + 10) / 10.0);
    return true;
}

/* Ticks between an instant and a time of day in 0.0001 s, the short way round the clock. */
static int64_t apart(int64_t time, const uint8_t *time_of_day)
{
    int64_t ticks = llabs((time - le_to_u32(time_of_day) / 100) % TICKS_PER_DAY);
    return LESSER(ticks, TICKS_PER_DAY - ticks);
}

void pd0_vmdas_fix(const uint8_t *block, int64_t time, struct pd0_fix *fix)
{
    const double degrees = 180.0 / 2147483648.0;
    if (vmdas_has(block, UPDATED | POSITION)) {
        /* The last fix is the nearer for a single ping, and the first for an average. */
        bool first = time != NO_TIME && apart(time, block + 6) < apart(time, block + 22);
        const uint8_t *position = block + (first ? 14 : 26);
        double latitude = le_to_i32(position) * degrees;
        if (fabs(latitude) <= 90 && le_to_u64(position) != 0) {
            fix->latitude = latitude;
            fix->longitude = le_to_i32(position + 4) * degrees;
            uint32_t utc = le_to_u32(block + (first ? 6 : 22));
            fix->utc = utc > 0 ? (float)(utc / 1e4) : NAN;
        }
    }
    if (vmdas_has(block, UPDATED | MADE_GOOD))
        nmea_set_velocity(fix, le_to_i16(block + 40) / 1000.0,
                          le_to_u16(block + 42) * 180.0 / 32768);
}

void pd0_vmdas_attitude(const uint8_t *block, struct pd0_attitude *ship)
{
    const float degrees = 180.0F / 32768;
    if (vmdas_has(block, HEADING))
        ship->heading = (float)le_to_u16(block + 66) * degrees;
    if (vmdas_has(block, TILTS)) {
        ship->pitch = (float)le_to_i16(block + 62) * degrees;
        ship->roll = (float)le_to_i16(block + 64) * degrees;
    }
}

/* Lower is better: seconds from the ensemble, after a handicap for the kind of message. */
#define INTERNAL_RECEIVER 1e6
#define UNTIMED 2e6
#define UNUSABLE 3e6

/* Block 0x2022: a kind in bytes 3-4, a size in 5-6, an age in 7-14, and the message. */
#define MESSAGE_OFFSET 14U

static double read_message(const uint8_t *block, size_t length, struct pd0_fix *fix)
{
    if (length < MESSAGE_OFFSET)
        return UNUSABLE;
    const uint8_t *message = block + MESSAGE_OFFSET;
    size_t size = LESSER(length - MESSAGE_OFFSET, le_to_u16(block + 4));
    double age = fmin(fabs(le_to_double(block + 6)), INTERNAL_RECEIVER / 2);
    switch (le_to_u16(block + 2)) {
    case 4:
    case 5:
        nmea_read_sentence(message, size, fix);
        return INTERNAL_RECEIVER + age;
    case 200:
    case 204:
    case 205:
        nmea_read_sentence(message, size, fix);
        return age;
    case 100:
    case 101:
        nmea_read_packed(message, size, 10, fix);
        return age;
    case 104:
    case 105:
        nmea_read_packed(message, size, 7, fix);
        return age;
    default:
        return UNUSABLE;
    }
}

void pd0_nmea_fix(const uint8_t *frame, const struct pd0_table *table, struct pd0_fix *fix)
{
    double best_position = UNUSABLE;
    double best_velocity = UNUSABLE;
    for (size_t i = 0; i < table->count; i++) {
        const struct pd0_entry *entry = &table->entries[i];
        const uint8_t *block = frame + entry->offset;
        struct pd0_fix found = PD0_NO_FIX;
        double rank = UNTIMED;
        if (entry->id == pd0_blocks[PD0_NMEA].id)
            rank = read_message(block, entry->length, &found);
        else if ((entry->id == pd0_blocks[PD0_RAW_GGA].id ||
                  entry->id == pd0_blocks[PD0_RAW_VTG].id) &&
                 entry->length > 4)
            nmea_read_sentence(block + 4, LESSER(entry->length - 4U, le_to_u16(block + 2)), &found);
        if (!isnan(found.latitude) && rank < best_position) {
            best_position = rank;
            fix->latitude = found.latitude;
            fix->longitude = found.longitude;
            fix->utc = found.utc;
        }
        if (!isnan(found.east) && rank < best_velocity) {
            best_velocity = rank;
            fix->east = found.east;
            fix->north = found.north;
        }
    }
}

static double read_heading(const uint8_t *block, size_t length)
{
    const uint8_t *message = block + MESSAGE_OFFSET;
    size_t size = LESSER(length - MESSAGE_OFFSET, le_to_u16(block + 4));
    switch (le_to_u16(block + 2)) {
    case 103:
        return nmea_packed_heading(message, size, 10);
    case 107:
        return nmea_packed_heading(message, size, 7);
    case 200:
    case 207:
        return nmea_sentence_heading(message, size);
    default:
        return NAN;
    }
}

float pd0_nmea_heading(const uint8_t *frame, const struct pd0_table *table)
{
    double best = UNUSABLE;
    float heading = NAN;
    for (size_t i = 0; i < table->count; i++) {
        const struct pd0_entry *entry = &table->entries[i];
        const uint8_t *block = frame + entry->offset;
        double found = NAN;
        double rank = UNTIMED;
        if (entry->id == pd0_blocks[PD0_NMEA].id && entry->length >= MESSAGE_OFFSET) {
            found = read_heading(block, entry->length);
            rank = fmin(fabs(le_to_double(block + 6)), INTERNAL_RECEIVER);
        } else if (entry->id == PD0_RAW_HEADING_ID && entry->length > 4) {
            found =
                nmea_sentence_heading(block + 4, LESSER(entry->length - 4U, le_to_u16(block + 2)));
        }
        if (found >= 0 && found <= 360 && rank < best) {
            best = rank;
            heading = (float)found;
        }
    }
    return heading;
}

size_t pd0_nmea_others(const uint8_t *frame, const struct pd0_table *table)
{
    size_t count = 0;
    for (size_t i = 0; i < table->count; i++) {
        const struct pd0_entry *entry = &table->entries[i];
        count +=
            entry->id == pd0_blocks[PD0_NMEA].id && entry->length >= MESSAGE_OFFSET &&
            nmea_is_other(frame + entry->offset + MESSAGE_OFFSET, entry->length - MESSAGE_OFFSET);
    }
    return count;
}
