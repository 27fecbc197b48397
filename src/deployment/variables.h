/* The table of variables: one row for each that is no plain PD0 field, and for each that a
 * centre's profile can hold. docs/derived.md is printed from it. */
#ifndef PD0NC_DEPLOYMENT_VARIABLES_H
#define PD0NC_DEPLOYMENT_VARIABLES_H

#include "currents/currents.h"
#include "deployment/deployment.h"
#include "netcdf/schema.h"

enum dimensions {
    SCALAR = 0,
    BY_TIME = 1,
    BY_CELL = 2,
    BY_TIME_AND_CELL = BY_TIME | BY_CELL,
    BY_DIVE = 4,
    BY_DIVE_DEPTH = 8,
    BY_DIVE_AND_DEPTH = BY_DIVE | BY_DIVE_DEPTH,
};

/* What a published file says of a recorded profile. */
#define AS_RECORDED "Not screened, and not bin-mapped for tilt."

#define DIVE_DIMENSION "dive"
#define DIVE_DEPTH_DIMENSION "dive_depth"

enum origin {
    FROM_FUNCTION, /* the row's `compute`, or the values that its `describe` gives */
    FROM_CURRENTS, /* the row's `output` */
    FROM_FIELD,    /* the PD0 field of its name, by way of `compute` if it has that */
    FROM_DIVES,    /* the row's `member` of each dive, or of each of its nodes */
};

/* What a variable is to a published file, which decides its dimensions there. */
enum role {
    WITHOUT_WORD,   /* a profile calls it by its name, and it is a measurement there */
    AS_MEASUREMENT, /* screened, gridded, and averaged as its row says */
    AS_SPEED,       /* these two follow from the components, once those are gridded and averaged */
    AS_DIRECTION,
    AS_TIME,
    AS_TIME_TEXT,
    AS_LATITUDE,
    AS_LONGITUDE,
    AS_LEVEL,
    AS_LEVEL_DEPTH,
    AS_NOMINAL_DEPTH,
    AS_PROFILE_NUMBER,
    AS_ORDER,
    AS_REFUSAL, /* why a dive lacks a result */
    AS_IDENTIFIER,
    AS_TEXT,
    AS_NUMBER,
    AS_NOTHING,
    ROLES,
};

/* A spelling of units, and how many of them make one of ours. */
struct spelt_unit {
    const char *name;
    double factor;
};

/* Consecutive ensembles, and the currents that were derived for them. */
struct batch {
    struct pd0_rows rows;
    uint64_t first;                       /* the place of the first in the recording */
    const struct currents_work *currents; /* NULL if there are none */
    size_t skipped;                       /* rows of `currents` that come before these */
};

/* Up to `count` rows from `row` on. */
struct batch batch_slice(const struct batch *batch, size_t row, size_t count);

/* One variable of one deployment: where its values come from. */
struct binding {
    const struct deployment *deployment;
    const struct currents_plan *currents;
    const struct variable_row *row;  /* NULL for a plain field */
    const struct pd0_column *column; /* the field that it is or needs, or NULL */
    enum value_type type;
    enum pd0_axis axis;
    size_t cells;  /* values for each ensemble */
    bool constant; /* a series with one value throughout */
};

/* A row's `compute` is never asked for more values at once, so it can keep them on its stack. */
#define MOST_COMPUTED 4096

struct variable_row {
    const char *name; /* in an archive; NULL if only published files have it */
    enum dimensions dimensions;
    enum value_type type;
    const struct spelt_unit *units; /* the first is ours, and {0} ends them; NULL for none */

    /* Attributes, or NULL. A row without a long name adds nothing to an archive: the field tables
     * describe it, or it is not there. */
    const char *long_name, *standard_name, *content, *comment, *positive;
    void (*flags)(struct attributes *list); /* adds flag_meanings, and the values or masks */
    /* Adds those that depend on the deployment. If it gives values, they stand for all times. */
    void (*describe)(const struct binding *binding, struct variable *variable);

    enum origin origin;
    enum currents_output output;
    /* Writes the batch's values in the row's type, with its fill value where there is none. */
    void (*compute)(const struct binding *binding, const struct batch *batch, void *values);
    /* An offset: in a dive or a node, or of the ensemble's float that a `compute` copies. */
    size_t member;

    const char *needs; /* a field, or an earlier row, without which a deployment lacks it */
    bool (*applies)(const struct binding *binding); /* any other condition */
    const char *when;                               /* those conditions, for the manual */
    bool on_each_axis; /* of cells, with the axis's prefix before its name */
    enum averaging averaging;

    struct {
        const char *holds; /* its word in a profile, if it has one */
        enum role role;
        const char *long_name, *comment;
        bool tested;          /* current_qc judges it */
        bool is_relative;     /* relative_velocity_qc does so instead */
        bool is_current;      /* it has all companions by default, and the method's attributes */
        bool keeps_comment;   /* the archive's */
        const char *of_dives; /* the row that takes its place in a file of dives */
    } published;
};

/* In the order of an archive, whose coordinates come first. */
extern const struct variable_row variable_rows[];
extern const size_t variable_row_count;

/* The row that a profile calls so, or that has this role; NULL if there is none. */
const struct variable_row *variable_held_as(const char *holds);
const struct variable_row *variable_in_role(enum role role);

/* The row that gives this one's values in a file of dives, which may be itself; NULL if none does.
 */
const struct variable_row *variable_of_dives(const struct variable_row *row);

/* The spellings of the units that an archive calls so, or NULL if the table has none. */
const struct spelt_unit *variable_spellings(const char *units);

/* The `index`th of these values as a number; NAN for the fill value of a row of the table. */
double variable_number(enum value_type type, const void *values, size_t index);

bool variable_is_coordinate(const struct variable_row *row);

/* Gives an archive's variable the attributes of its row, and its values unless it has rows. */
void variable_describe(const struct binding *binding, struct variable *variable);

/* The values of a batch, row after row, in the binding's type. */
void variable_read(const struct binding *binding, const struct batch *batch, void *values);

/* The same for `count` dives, if the row's origin is FROM_DIVES. */
void variable_read_dives(const struct binding *binding, size_t first, size_t count, void *values);

/* As variable_read without a copy, for an output of the currents. */
const void *variable_output(const struct binding *binding, const struct batch *batch,
                            enum currents_output output);

/* True if its values are just those of `column`. */
static inline bool binding_is_field(const struct binding *binding)
{
    return !binding->row || (binding->row->origin == FROM_FIELD && !binding->row->compute);
}

static inline bool binding_is_output(const struct binding *binding)
{
    return binding->row && binding->row->origin == FROM_CURRENTS;
}

#endif
