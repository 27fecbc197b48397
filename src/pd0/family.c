#include "pd0/family.h"

#include "base/bytes.h"

#include <stdio.h>

#define PINNACLE 61

/* Firmware versions are product codes, not a timeline. */
static const struct model {
    const char *name;
    enum pd0_family family;
    uint8_t firmware[9]; /* ends at the first zero */
    bool sideways;
} models[] = {
    {"Pathfinder", PD0_PATHFINDER, {67}},
    {"Pioneer", PD0_PATHFINDER, {57, 73}},
    {"Tasman", PD0_PATHFINDER, {74}},
    {"Explorer", PD0_EXPLORER, {34}},
    {"Workhorse", PD0_WORKHORSE, {8, 16, 43, 50, 51, 52, 77, 78}},
    {"Workhorse H-ADCP", PD0_WORKHORSE, {11}, .sideways = true},
    {"Rio Grande", PD0_RIO_GRANDE, {10}},
    {"Navigator", PD0_NAVIGATOR, {6, 9, 19, 37, 53}},
    {"Ocean Surveyor", PD0_OCEAN_SURVEYOR, {14, 23}},
    {"Pinnacle", PD0_OCEAN_SURVEYOR, {PINNACLE}},
    {"Sentinel V", PD0_SENTINEL_V, {47, 66}},
    {"RiverPro", PD0_RIVERPRO, {56}},
    {"RiverRay", PD0_RIVERRAY, {44}},
    {"StreamPro", PD0_STREAMPRO, {31}},
    {"BroadBand", PD0_OTHER, {4, 5}},
    {"ChannelMaster", PD0_OTHER, {28}, .sideways = true},
    {"DVS", PD0_OTHER, {41, 55}},
    {"Wayfinder", PD0_OTHER, {76}},
};

const char *pd0_family_name(enum pd0_family family)
{
    for (size_t i = 0; family != PD0_OTHER && i < COUNT_OF(models); i++)
        if (models[i].family == family)
            return models[i].name;
    return "other";
}

static unsigned nominal_frequency(enum pd0_family family, uint8_t code)
{
    static const unsigned usual[8] = {75, 150, 300, 600, 1200, 2400, 38, 0};
    static const unsigned sentinel_v[8] = {[2] = 300, [3] = 500, [4] = 1000};
    if (family == PD0_STREAMPRO)
        return 2000;
    if (family == PD0_OCEAN_SURVEYOR && code == 7)
        return 45;
    return family == PD0_SENTINEL_V ? sentinel_v[code] : usual[code];
}

static unsigned configured_angle(const struct pd0_instrument *instrument, unsigned code)
{
    static const unsigned by_code[4] = {15, 20, 30, 0};
    if (instrument->family == PD0_SENTINEL_V)
        return 25;
    /* A Pinnacle shows code 0 although its beams are at 20 degrees, and so may other models. */
    if (instrument->firmware == PINNACLE)
        return 20;
    return instrument->family == PD0_OTHER && code == 0 ? 0 : by_code[code];
}

struct pd0_instrument pd0_identify(const uint8_t *leader, size_t length)
{
    struct pd0_instrument it = {.family = PD0_OTHER, .model = "unknown instrument"};
    if (length < 6)
        return it;
    it.firmware = leader[2];
    it.revision = leader[3];
    for (size_t i = 0; it.firmware != 0 && i < COUNT_OF(models); i++) {
        if (memchr(models[i].firmware, it.firmware, sizeof models[i].firmware)) {
            it.family = models[i].family;
            it.model = models[i].name;
            it.sideways = models[i].sideways;
        }
    }
    it.frequency_code = leader[4] & 7;
    it.frequency_khz = nominal_frequency(it.family, it.frequency_code);
    if (it.family == PD0_WORKHORSE && it.frequency_khz == 75) {
        it.model = "Workhorse Long Ranger";
        it.sideways = false;
    }
    it.configured_angle = configured_angle(&it, leader[5] & 3);
    if (length >= 59 && (it.family & (PD0_WORKHORSES | PD0_SENTINEL_V | PD0_RIVERS)))
        it.stated_angle = leader[58];
    /* Some logging software overwrites the byte. */
    it.beam_angle =
        it.configured_angle || it.stated_angle >= 90 ? it.configured_angle : it.stated_angle;
    if (length >= 50 && (it.family & (PD0_WORKHORSES | PD0_SENTINEL_V | PD0_RIVERS)))
        memcpy(it.cpu_serial, leader + 42, sizeof it.cpu_serial);
    if (length >= 58 && !(it.family & (PD0_OCEAN_SURVEYOR | PD0_OTHER)))
        it.serial_number = le_to_u32(leader + 54);
    return it;
}

bool pd0_looks_sideways(const struct pd0_instrument *instrument)
{
    return instrument->sideways;
}

static bool agree(uint64_t a, uint64_t b)
{
    return a == b || a == 0 || b == 0;
}

bool pd0_same_instrument(const struct pd0_instrument *a, const struct pd0_instrument *b)
{
    return a->family == b->family && a->frequency_code == b->frequency_code &&
           (a->family != PD0_OTHER || a->firmware == b->firmware) &&
           agree(a->serial_number, b->serial_number) &&
           agree(le_to_u64(a->cpu_serial), le_to_u64(b->cpu_serial));
}

bool pd0_cpu_serial(const struct pd0_instrument *instrument, char text[17])
{
    const uint8_t *serial = instrument->cpu_serial;
    /* A Sentinel V stores the digits themselves. */
    snprintf(text, 17, "%.8s", (const char *)serial);
    if (instrument->family != PD0_SENTINEL_V || strspn(text, "0123456789abcdefABCDEF") != 8)
        for (size_t i = 0; i < 8; i++)
            snprintf(text + 2 * i, 3, "%02X", serial[i]);
    return le_to_u64(serial) != 0;
}

const char *pd0_describe_instrument(const struct pd0_instrument *instrument,
                                    char text[PD0_INSTRUMENT_TEXT_SIZE])
{
    char frequency[24] = "";
    char serial[32] = "";
    char cpu[17];
    if (instrument->frequency_khz)
        snprintf(frequency, sizeof frequency, " %u kHz", instrument->frequency_khz);
    if (instrument->serial_number)
        snprintf(serial, sizeof serial, ", serial %u", instrument->serial_number);
    else if (pd0_cpu_serial(instrument, cpu))
        snprintf(serial, sizeof serial, ", CPU board %s", cpu);
    snprintf(text, PD0_INSTRUMENT_TEXT_SIZE, "%s%s%s, firmware %u.%02u", instrument->model,
             frequency, serial, instrument->firmware, instrument->revision);
    return text;
}

double pd0_carrier(const struct pd0_instrument *instrument)
{
    static const double by_code[8] = {[1] = 153600, [2] = 307200, [3] = 614400};
    return by_code[instrument->frequency_code];
}
