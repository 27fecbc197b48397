/* What a published file will hold, as far as that is known before the second pass. */
#ifndef PD0NC_PUBLISH_PLAN_H
#define PD0NC_PUBLISH_PLAN_H

#include "deployment/layout.h"
#include "publish/publication.h"

/* The global attribute that stands in for a depth which the recording does not give. */

#define NO_COLUMN SIZE_MAX

/* What fills one column of the rows. */
struct column_source {
    struct binding binding;
    float least, most; /* outside these a value fails */
    bool is_nominal;   /* the nominal depth, for want of a measured one */
};

struct publish_plan {
    const struct publication *publication;
    const struct metadata *metadata;
    const struct publishing *settings;
    const struct centre_file *file;
    struct attributes values; /* for the placeholders */
    int64_t created;          /* ticks */
    bool moving;
    bool of_dives; /* a row is a dive, and not an ensemble or a mean of some */

    struct layout layout;
    struct row_format format; /* of an ensemble's row */
    struct column_source sources[MOST_FILE_VARIABLES];
    size_t east_column, level_column, depth_column; /* the last is the instrument's */

    size_t cells;
    int64_t start, end;   /* of the time in the water; NO_TIME if open */
    int64_t longest_step; /* ticks; a longer one is a gap */
    double nominal_depth; /* NAN if not known */
    bool depth_known;     /* from the recording */
    bool positions_known; /* for each ensemble */
    bool fills_positions; /* some ensembles have a fix of their own, and others lack one */
    double first_cell;    /* m from the head, for the sensor's shape */
    bool gridded;
    struct grid grid;
};

/* Chooses the centre's file, and takes the user's keys. Call plan_free whatever the result. */
bool plan_start(struct publish_plan *plan, const struct publication *publication,
                struct error *error);

/* Examines the recording, and refuses one that would mislead. */
bool plan_finish(struct publish_plan *plan, struct error *error);
void plan_free(struct publish_plan *plan);

/* The column that has a variable's values; NO_COLUMN if the rows lack it. */
size_t plan_column(const struct publish_plan *plan, const struct variable_row *holds);

/* False for one of the centre's variables that this file lacks. */
bool plan_has(const struct publish_plan *plan, const struct centre_variable *variable);

/* A recorded value, if it is the same throughout; else NAN. */
double plan_setting(const struct publish_plan *plan, const char *name);

/* Appends the names of the failed checks whose bit is set in `among`. */
void plan_list_failed(const struct publish_plan *plan, unsigned among, struct buffer *out);

/* The end of a message that refuses for lack of a reference; "" unless the platform dives. */
const char *plan_suggest_dives(const struct publish_plan *plan);

/* The row of the table that gives a variable's values in this file. */
static inline const struct variable_row *plan_source(const struct publish_plan *plan,
                                                     const struct variable_row *holds)
{
    return plan->of_dives ? variable_of_dives(holds) : holds;
}

/* A dive's row is a mean too. */
static inline bool plan_is_averaged(const struct publish_plan *plan)
{
    return plan->of_dives || plan->settings->average != AVERAGE_NONE;
}

/* That of the rows that are published, which may be means. */
static inline struct row_format plan_spooled_format(const struct publish_plan *plan)
{
    return (struct row_format){plan->format.profiles, plan->format.columns, plan_is_averaged(plan)};
}

#endif
