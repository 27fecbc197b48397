/* The blocks that an ensemble can hold. */
#ifndef PD0NC_PD0_BLOCKS_H
#define PD0NC_PD0_BLOCKS_H

#include "pd0/field.h"

/* Each kind of profile has its own cells. */
enum pd0_axis {
    PD0_NO_AXIS,
    PD0_MAIN_AXIS,
    PD0_SECOND_AXIS, /* an Ocean Surveyor's second ping type */
    PD0_BEAM5_AXIS,
    PD0_SURFACE_AXIS,
    PD0_AXES,
};

/* Positions in `pd0_blocks`. The blocks that code refers to come first; the table has more. */
enum pd0_kind {
    PD0_FIXED_LEADER,
    PD0_VARIABLE_LEADER,
    PD0_BOTTOM_TRACK,
    PD0_SECOND_FIXED_LEADER,
    PD0_SECOND_VARIABLE_LEADER,
    PD0_BEAM5_LEADER,
    PD0_SURFACE_LEADER,
    PD0_VMDAS,
    PD0_VEHICLE,
    PD0_NMEA,
    PD0_RAW_DBT,
    PD0_RAW_GGA,
    PD0_RAW_VTG,
    PD0_BEAM_MATRIX,
    PD0_VELOCITY_PROFILE,
    PD0_KINDS = 52,
};

struct pd0_block {
    uint16_t id;
    const char *title;
    const struct pd0_field *fields; /* NULL for NMEA, and for a block that holds nothing new */
    unsigned families;              /* 0 for all */
    enum pd0_axis axis;             /* of a profile block */
    const char *prefix;             /* of the variables' names, where blocks share a table */
    const char *subject;            /* likewise, before their long names */
    const char *empty;              /* why there is nothing to decode in it, or NULL */
    uint8_t zeros;                  /* that holds only if so many bytes after the ID are zero */
    bool second_ping;
    bool unconfirmed; /* no real recording of it has been seen */
};

extern const struct pd0_block pd0_blocks[PD0_KINDS];

/* Where the cells of an axis are described: bytes of a leader block, from 1. */
struct pd0_axis_source {
    const char *prefix;
    enum pd0_kind leader;
    unsigned count_byte, count_width, length_byte, distance_byte;
};

extern const struct pd0_axis_source pd0_axis_sources[PD0_AXES];

/* The kind of a block as this family writes it, or -1 if it is not to be decoded. */
int pd0_block_kind(uint16_t id, size_t length, enum pd0_family family);

/* False if the bytes of an empty block show that this one does hold something. */
bool pd0_block_is_as_known(const struct pd0_block *block, const uint8_t *bytes, size_t length);

/* The families for which both the block and the field hold. */
unsigned pd0_field_families(const struct pd0_block *block, const struct pd0_field *field);

/* The field's own `averaging`, or else what follows from its type, its flags and its role. */
enum averaging pd0_field_averaging(const struct pd0_field *field);

#endif
