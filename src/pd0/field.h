/* One row of a field table. Decoding, the NetCDF variable, the residue and the variable reference
 * all follow from it, so a new field is one new row in src/pd0/tables. */
#ifndef PD0NC_PD0_FIELD_H
#define PD0NC_PD0_FIELD_H

#include "pd0/averaging.h"
#include "pd0/codec.h"
#include "pd0/family.h"

/* Which counts are no measurement. The most negative count of a signed type never is. */
enum pd0_bad {
    PD0_BAD_NEVER,
    PD0_BAD_ZERO,
    PD0_BAD_ALL_ONES,
    PD0_BAD_SCALED_MARKER, /* -32768 mm/s in units of 0.01 mm/s, with either sign */
};

/* A field of four values becomes four variables, whose names end in the component. */
enum pd0_components {
    PD0_SINGLE,
    PD0_BEAMS,
    PD0_VELOCITY,     /* by coordinate frame */
    PD0_PERCENT_GOOD, /* per beam in the beam frame, otherwise per kind of solution */
};

/* What must hold elsewhere in the ensemble for the value to count. */
enum pd0_guard {
    PD0_UNGUARDED,
    PD0_IF_ANY_BIT,     /* of `guard_mask`, in `guard_byte` of the same block */
    PD0_IF_ALL_BITS,    /* likewise */
    PD0_IF_BT_VELOCITY, /* the same component at `guard_byte` of block 0x0600 is not bad */
};

enum pd0_role {
    PD0_AUXILIARY,
    PD0_MEASUREMENT,
    PD0_QUALITY,
    PD0_SETTING, /* becomes a scalar if it never changes */
};

/* In the order of the sensor source bits, from the top. */
enum pd0_sensor {
    PD0_NO_SENSOR,
    PD0_SOUND_SPEED_SENSOR,
    PD0_DEPTH_SENSOR,
    PD0_HEADING_SENSOR,
    PD0_PITCH_SENSOR,
    PD0_ROLL_SENSOR,
    PD0_SALINITY_SENSOR,
    PD0_TEMPERATURE_SENSOR,
};

/* A code if `mask` is 0; a bit if `value` is 0 throughout the list; otherwise a value within a
 * mask. A list ends at a NULL meaning. */
struct pd0_flag {
    uint32_t value;
    const char *meaning;
    uint32_t mask;
};

struct pd0_field {
    unsigned byte; /* from 1, the block's ID included, as the manuals count */
    enum pd0_type type;
    double scale;     /* `units` per count; 0 for a plain count or code */
    const char *name; /* NULL ends a table */
    const char *units;
    const char *long_name;
    const char *standard_name;
    const char *comment;
    const struct pd0_flag *flags;
    unsigned families;  /* 0 for all that have the block */
    unsigned high_byte; /* of a PD0_U24 */
    enum pd0_components components;
    enum pd0_role role;
    enum averaging averaging; /* where neither its role nor its flags tell */
    enum pd0_bad bad;
    enum pd0_sensor sensor; /* whose bit tells a measurement from a typed-in value */
    enum pd0_guard guard;
    unsigned guard_byte;
    uint8_t guard_mask;
    bool per_carrier; /* `scale` is in cycles of the carrier, and gives seconds */
    bool from_north;  /* a direction, as true or magnetic as the instrument's heading */
    bool unconfirmed; /* no real recording has shown a value that confirms the row */
};

#endif
