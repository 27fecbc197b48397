/* From a frame to an ensemble: where its blocks are, how the instrument was set, when and where. */
#ifndef PD0NC_PD0_ENSEMBLE_H
#define PD0NC_PD0_ENSEMBLE_H

#include "pd0/blocks.h"
#include "pd0/drift.h"
#include "pd0/header.h"
#include "pd0/navigation.h"
#include "pd0/wild_clocks.h"

/* Bits 4-3 of the coordinate transform. */
enum pd0_frame {
    PD0_BEAM_FRAME,
    PD0_INSTRUMENT_FRAME,
    PD0_SHIP_FRAME,
    PD0_EARTH_FRAME,
    PD0_FRAMES
};

extern const char *const pd0_frame_names[PD0_FRAMES];

/* A vertical beam's count has 16 bits. Cells past this many stay undecoded. */
#define PD0_MAX_CELLS 1024

/* All that decides which byte holds which value. It has no padding, so memcmp can compare. */
struct pd0_shape {
    uint32_t length;
    struct pd0_extent {
        uint16_t offset, length; /* 0 if the block is absent */
    } blocks[PD0_KINDS];
    uint16_t cells[PD0_AXES];
    uint8_t frame, second_frame;
    uint32_t family;
};

static inline bool pd0_has_nmea(const struct pd0_shape *shape)
{
    return shape->blocks[PD0_NMEA].length || shape->blocks[PD0_RAW_DBT].length ||
           shape->blocks[PD0_RAW_GGA].length || shape->blocks[PD0_RAW_VTG].length;
}

/* True for VmDas's block if it is not in the frame, but was made from a log and lies after it. */
static inline bool pd0_is_appended(const struct pd0_shape *shape, enum pd0_kind kind)
{
    return shape->blocks[kind].offset >= shape->length;
}

/* Of the frame and such a block. */
static inline size_t pd0_whole_length(const struct pd0_shape *shape)
{
    return shape->length + (pd0_is_appended(shape, PD0_VMDAS) ? PD0_VMDAS_SIZE : 0U);
}

/* From the latest leaders: an ensemble without one inherits them. */
struct pd0_setup {
    struct pd0_cells {
        uint16_t count;
        uint16_t length, distance; /* cm; to the centre of cell 1; both 0 if unknown */
    } cells[PD0_AXES];
    uint16_t configuration;              /* fixed leader bytes 5-6 */
    int16_t alignment, bias;             /* EA and EB, in 0.01 degree */
    uint8_t transform, second_transform; /* byte 26 of each ping type's leader */
    uint8_t sensor_source;               /* byte 31 */
    bool known;                          /* false until a fixed leader has given a frame */
};

static inline enum pd0_frame pd0_frame_of(uint8_t transform)
{
    return (enum pd0_frame)(transform >> 3 & 3);
}

static inline bool pd0_faces_up(const struct pd0_setup *setup)
{
    return setup->configuration & 0x80;
}

/* The bit of `sensor_source` that says that a quantity was measured; 0 if that is not known. */
uint8_t pd0_sensor_bit(enum pd0_family family, enum pd0_sensor sensor);

struct pd0_ensemble {
    const uint8_t *bytes;
    const struct pd0_shape *shape;
    struct pd0_setup setup;
    uint64_t row;         /* how many ensembles come before it in the recording */
    int64_t time;         /* UTC, or NO_TIME */
    int64_t clock_offset; /* ticks by which the recorded clock is ahead of UTC */
    bool wild_clock;      /* `time` is as recorded, but the other ensembles show it to be wrong */
    double logger_time;   /* seconds since 1970; NAN unless the caller sets it, from a text log */
    struct pd0_fix fix;
    struct pd0_attitude ship;
    float sounder_depth; /* metres below an echo sounder, or NAN */
    float made_good[2];  /* metres east and north; NAN until dead reckoning fills them in */
};

/* As the instrument counted it; -1 if it has no variable leader. */
int32_t pd0_ensemble_number(const struct pd0_ensemble *ensemble);

/* NO_TIME also if the clock is wild. */
int64_t pd0_sound_time(const struct pd0_ensemble *ensemble);

/* Bursts of waves that lost samples, and that the next leader showed to be misjudged. */
struct pd0_burst_rulings {
    size_t count;
    struct pd0_burst_ruling {
        uint32_t leader; /* counted from 1 */
        bool is_whole;   /* all samples up to the next leader are its own; else none after a loss */
    } list[512];
};

/* What the first ensembles cannot know of the recording as a whole. */
struct pd0_context {
    struct pd0_instrument instrument; /* that of most ensembles */
    bool identified;                  /* if not, the first fixed leader decides */
    struct pd0_setup setup;           /* until the first fixed leader */
    int64_t clock_offset;             /* until VmDas gives one */
    struct pd0_drift drift;           /* on top of that offset */
    struct pd0_wild_clocks wild_clocks;
    struct pd0_burst_rulings burst_rulings;
    /* As before version 1.2: no clock is wild, no year counts from 1900, a vehicle's block is
     * unknown, and IGRF is not taken at a fix that gives no ensemble a position. */
    bool old_rules;
    bool has_given_position; /* which a vehicle's own estimate must not replace */
    /* If set, this gives the positions, and the recording's own are not used. */
    void (*locate)(const void *track, int64_t time, struct pd0_fix *fix);
    const void *track; /* set without `locate` if it has only headings or depths */
    /* If set, this gives a frame that lacks VmDas's block: a copy with one after its checksum. */
    const uint8_t *(*navigate)(void *navigation, uint64_t row, const uint8_t *frame);
    void *navigation;
};

struct pd0_parser {
    struct pd0_context context; /* as of the last ensemble */
    uint64_t parsed;
    /* Of the last ensemble: */
    struct pd0_instrument instrument;
    struct pd0_shape shape;
    struct pd0_table table;
    uint16_t undecoded[PD0_MAX_BLOCKS]; /* IDs that are unknown, or that come twice */
    size_t undecoded_count;
    bool new_instrument; /* `instrument` may differ from that of the ensemble before */
    bool own_leader;     /* it has a fixed leader that describes its cells */
    bool runaway_leader; /* its variable leader is too long to believe */
    bool odd_profile;    /* its profile has other than four values in a cell, and is not decoded */
    bool own_offset;     /* it has a VmDas clock offset */
    bool raw_heading;    /* it has the block in which WinRiver may keep a heading's sentence */
    bool vehicle_length; /* it has a block that may be a vehicle's, which only its bytes tell */
    /* Most ensembles repeat these bytes of the one before, and skip the work that they cause. */
    uint8_t header[PD0_HEADER_SIZE + 2 * PD0_MAX_BLOCKS];
    uint8_t identity[24];
    int leader_entry;
};

void pd0_parser_start(struct pd0_parser *parser, const struct pd0_context *context);

/* `frame` is a PD0_ENSEMBLE piece. The result points into it and into the parser. */
void pd0_parse(struct pd0_parser *parser, const uint8_t *frame, struct pd0_ensemble *ensemble);

/* The clock of one of the ensemble's variable leaders, in UTC; NO_TIME if absent or invalid. */
int64_t pd0_leader_time(const struct pd0_ensemble *ensemble, enum pd0_kind leader);

#endif
