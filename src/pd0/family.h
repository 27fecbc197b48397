/* Instrument families. The same bytes mean different things from one to the next, so every block
 * and field names the families for which it holds. */
#ifndef PD0NC_PD0_FAMILY_H
#define PD0NC_PD0_FAMILY_H

#include "base/common.h"

/* One bit each, so that a table row can name several. */
enum pd0_family {
    PD0_PATHFINDER = 1 << 0, /* also Pioneer and Tasman */
    PD0_EXPLORER = 1 << 1,
    PD0_WORKHORSE = 1 << 2,
    PD0_RIO_GRANDE = 1 << 3,
    PD0_NAVIGATOR = 1 << 4,
    PD0_OCEAN_SURVEYOR = 1 << 5, /* also Pinnacle */
    PD0_SENTINEL_V = 1 << 6,
    PD0_RIVERPRO = 1 << 7,
    PD0_RIVERRAY = 1 << 8,
    PD0_STREAMPRO = 1 << 9,
    PD0_OTHER = 1 << 10, /* only the part that all instruments share is decoded */
};

#define PD0_ALL_FAMILIES ((PD0_OTHER << 1) - 1)
#define PD0_ALL_BUT(families) (PD0_ALL_FAMILIES & ~(families))
#define PD0_DVLS (PD0_PATHFINDER | PD0_EXPLORER)
#define PD0_WORKHORSES (PD0_WORKHORSE | PD0_RIO_GRANDE | PD0_NAVIGATOR)
#define PD0_RIVERS (PD0_RIVERPRO | PD0_RIVERRAY | PD0_STREAMPRO)

const char *pd0_family_name(enum pd0_family family);

/* What a fixed leader says of the instrument that wrote it. Zero means not recorded. */
struct pd0_instrument {
    enum pd0_family family;
    const char *model;
    bool sideways;
    uint8_t firmware, revision;
    uint8_t frequency_code;
    unsigned frequency_khz; /* nominal */
    /* Degrees: by the model or the configuration bits; by the leader's own byte; and the one to
     * believe, which is the first unless that is 0. */
    unsigned configured_angle, stated_angle, beam_angle;
    uint32_t serial_number;
    uint8_t cpu_serial[8];
};

/* `leader` is a fixed leader of any `length`, from its ID on. */
struct pd0_instrument pd0_identify(const uint8_t *leader, size_t length);

/* True for a head whose cells lie along the horizontal. */
bool pd0_looks_sideways(const struct pd0_instrument *instrument);

/* False if the two cannot be one unit. A firmware upgrade does not make another instrument. */
bool pd0_same_instrument(const struct pd0_instrument *a, const struct pd0_instrument *b);

/* For example "Pathfinder 600 kHz, serial 673159, firmware 67.20". Returns `text`. */
#define PD0_INSTRUMENT_TEXT_SIZE 128
const char *pd0_describe_instrument(const struct pd0_instrument *instrument,
                                    char text[PD0_INSTRUMENT_TEXT_SIZE]);

/* The CPU board's serial number in hexadecimal; false if there is none. */
bool pd0_cpu_serial(const struct pd0_instrument *instrument, char text[17]);

/* The carrier of a phased-array DVL in Hz, which is not its nominal frequency; 0 if unknown. */
double pd0_carrier(const struct pd0_instrument *instrument);

#endif
