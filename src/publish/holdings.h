/* What a variable of a published file can hold. */
#ifndef PD0NC_PUBLISH_HOLDINGS_H
#define PD0NC_PUBLISH_HOLDINGS_H

#include "base/attributes.h"

enum holding {
    /* These change from one ensemble to the next, and are screened, gridded and averaged. */
    HOLDS_EAST,
    HOLDS_NORTH,
    HOLDS_UP,
    HOLDS_ERROR_VELOCITY,
    HOLDS_ECHO,
    HOLDS_ECHO_BEAM1,
    HOLDS_CORRELATION_BEAM1 = HOLDS_ECHO_BEAM1 + 4,
    HOLDS_LEVEL = HOLDS_CORRELATION_BEAM1 + 4,
    HOLDS_TEMPERATURE,
    HOLDS_PRESSURE,
    HOLDS_INSTRUMENT_DEPTH,

    HOLDS_TIME,
    HOLDS_LATITUDE,
    HOLDS_LONGITUDE,
    HOLDS_NOMINAL_DEPTH,
    HOLDS_PROFILE_NUMBER,
    HOLDS_ORDER,
    HOLDS_IDENTIFIER,
    HOLDS_NOTHING,
    HOLDINGS,
};

/* The holdings before this one are lanes. */
#define LANES HOLDS_TIME

static inline bool is_per_level(enum holding holding)
{
    return holding <= HOLDS_LEVEL;
}

/* The quality tests judge these. */
static inline bool is_current(enum holding holding)
{
    return holding <= HOLDS_UP;
}

static inline bool is_measurement(enum holding holding)
{
    return holding < LANES && holding != HOLDS_LEVEL;
}

/* A spelling of units, and how many of them make one of ours. */
struct spelt_unit {
    const char *name;
    double factor;
};

struct holding_row {
    const char *name; /* as a profile spells it */
    enum value_type type;
    const struct spelt_unit
        *units; /* the first is ours; {0} ends them. NULL if it has none, or time's */
    const char *long_name, *standard_name;
    const char *source; /* the archive's variable */
    const char *comment;
};

extern const struct holding_row holdings[HOLDINGS];

/* A variable holds a value, or is a companion that says something of another's. */
enum part { PART_VALUE, PART_FLAGS, PART_COUNT, PART_ERROR, PART_BOUNDS, PARTS };

/* NULL at the end. */
extern const char *const part_names[PARTS + 1];

/* A flag's meaning. Each is worse than the one before. */
enum grade { GRADE_PASS, GRADE_NOT_EVALUATED, GRADE_SUSPECT, GRADE_MISSING, GRADE_FAIL, GRADES };

static inline bool has_value(int grade)
{
    return grade < GRADE_MISSING;
}

#endif
