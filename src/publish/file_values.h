/* The values of a published file's variables, from its rows: on its axes, and in each variable's
 * units and type. */
#ifndef PD0NC_PUBLISH_FILE_VALUES_H
#define PD0NC_PUBLISH_FILE_VALUES_H

#include "publish/description.h"

/* One thread's memory. */
struct file_values;

/* For up to so many rows at once. NULL if memory is short. */
struct file_values *file_values_new(const struct description *description, size_t most_rows);
void file_values_free(struct file_values *values);

/* Those of a variable for `count` rows that lie end to end; or all of them, for a count of 1, if it
 * does not change with time. The result has room for the most rows, and is valid until the next
 * call. `length` gets the number of values. */
void *file_values_of(struct file_values *values, const struct centre_variable *variable,
                     struct row *rows, size_t count, size_t *length);

#endif
