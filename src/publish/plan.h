/* What a published file will hold, as far as that is known before the second pass. */
#ifndef PD0NC_PUBLISH_PLAN_H
#define PD0NC_PUBLISH_PLAN_H

#include "deployment/layout.h"
#include "publish/publication.h"

#define NO_COLUMN SIZE_MAX
/* Besides the variables' own: two components for the speeds, and the instrument's depth. */
#define MOST_COLUMNS (MOST_FILE_VARIABLES + 3)

/* What fills one column of the rows. */
struct column_source {
    struct binding binding;
    double least, most; /* outside these a value fails */
    bool is_nominal;    /* the nominal depth, for want of a measured one */
    bool is_scalar;     /* in the archive, because it never changes */
};

/* Where one of the centre's variables finds its values. */
struct variable_plan {
    size_t column, north_column; /* the second for a speed or a direction, whose first is east */
    double least, most;          /* its valid range, in our units */
};

struct publish_plan {
    const struct publication *publication;
    const struct metadata *metadata;
    const struct publishing *settings;
    const struct centre_file *file;
    struct attributes values; /* of the keys */
    struct attributes known;  /* those and the settings, for the placeholders */
    int64_t created;          /* ticks */
    bool moving;

    struct layout layout;
    struct row_format format; /* of an ensemble's row */
    struct column_source sources[MOST_COLUMNS];
    struct column_rule rules[MOST_COLUMNS];
    struct variable_plan variables[MOST_FILE_VARIABLES];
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

/* Adds the user's keys to the values of placeholders. Each of the centre's keys hides a value of
 * its name, even if the user has left it empty. */
void plan_put_keys(const struct publish_plan *plan, struct attributes *values);

/* Appends the names of the failed checks whose bit is set in `among`. */
void plan_list_failed(const struct publish_plan *plan, unsigned among, struct buffer *out);

/* The end of a message that refuses for lack of a reference; "" unless the platform dives. */
const char *plan_suggest_dives(const struct publish_plan *plan);

/* The row of the table that gives a variable's values in this file. */
static inline const struct variable_row *plan_source(const struct publish_plan *plan,
                                                     const struct variable_row *holds)
{
    return file_is_of_dives(plan->file) ? variable_of_dives(holds) : holds;
}

/* A dive's row is a mean too. */
static inline bool plan_is_averaged(const struct publish_plan *plan)
{
    return file_is_of_dives(plan->file) || plan->settings->average != AVERAGE_NONE;
}

/* A mean would mix their echo with that of the others. */
static inline bool plan_keeps_out_of_water(const struct publish_plan *plan)
{
    return plan->file->keeps_out_of_water && !plan_is_averaged(plan);
}

/* That of the rows that are published, which may be means. */
static inline struct row_format plan_spooled_format(const struct publish_plan *plan)
{
    return (struct row_format){plan->format.profiles, plan->format.columns, plan_is_averaged(plan),
                               plan->rules};
}

#endif
