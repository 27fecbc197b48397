/* A column is one component of one field: what becomes one variable. */
#ifndef PD0NC_PD0_COLUMN_H
#define PD0NC_PD0_COLUMN_H

#include "base/buffer.h"
#include "pd0/ensemble.h"

/* A count that is missing. */
#define PD0_NO_COUNT INT64_MIN

struct pd0_column {
    char name[64];
    enum pd0_kind kind;
    const struct pd0_block *block;
    const struct pd0_field *field;
    unsigned component; /* from 0 */
    const char *suffix; /* of the name, without its underscore; "" for a single value */
    unsigned frames;    /* bit n for enum pd0_frame n; PD0_ANY_FRAME if that is no matter */
    unsigned offset;    /* in the block, from 0 */
    unsigned stride;    /* from one cell to the next */
    struct pd0_codec codec;
    double scale; /* units per count; 0 for a plain count */
};

#define PD0_ANY_FRAME (~0U)

struct pd0_columns {
    struct pd0_column *list;
    size_t count;
};

/* Every column that the instrument can write, in the order of the tables. Some firmware gives the
 * bottom track's percent good per beam in every frame. False if memory is short. */
bool pd0_columns_make(struct pd0_columns *columns, const struct pd0_instrument *instrument,
                      bool bt_percent_good_per_beam);
void pd0_columns_free(struct pd0_columns *columns);

/* For a block that is no part of an ensemble, so `kind` has no meaning. */
struct pd0_column pd0_column_of(const struct pd0_block *block, const struct pd0_field *field,
                                unsigned component);

/* NULL if there is none. */
const struct pd0_column *pd0_column_named(const struct pd0_columns *columns, const char *name);

/* The first column of any instrument that has the name, or whose name it is a slip for. False if
 * there is none. */
bool pd0_find_column(const char *name, struct pd0_column *column);
bool pd0_find_similar_column(const char *typed, struct pd0_column *column);

/* Bytes of its block that the column needs for a single value. */
size_t pd0_column_reach(const struct pd0_column *column);

/* How many values an ensemble of this shape holds for the column: 0, 1, or its whole cells. */
size_t pd0_column_values(const struct pd0_column *column, const struct pd0_shape *shape);

/* The codec for this shape: a block may end before the high byte of a 24-bit value. */
struct pd0_codec pd0_column_codec(const struct pd0_column *column, const struct pd0_shape *shape);

/* True if the bytes always equal the count's spelling, or the marker's where it is missing. */
bool pd0_column_is_plain(const struct pd0_column *column);

/* The count of a column that is no profile, or PD0_NO_COUNT. */
int64_t pd0_column_count(const struct pd0_column *column, const struct pd0_ensemble *ensemble);

/* The count in the column's units, correctly rounded; NAN for PD0_NO_COUNT. */
double pd0_column_value(const struct pd0_column *column, int64_t count);

/* Counts per unit if that is a whole number, else 0. Dividing by 100 is exact where multiplying
 * by 0.01 is not. */
double pd0_divisor(double scale);

#endif
