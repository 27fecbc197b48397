/* The values of a file as a CF reader sees them, a slab of rows at a time. */
#ifndef PD0NC_PLOT_INPUT_H
#define PD0NC_PLOT_INPUT_H

#include "plot/view.h"

struct input {
    const char *path;
    struct catalogue catalogue;
    struct file_view view;
    size_t rows;
    size_t slab_rows; /* a chunk's, unless that would take too much memory */
    size_t most_cells;
    struct error error; /* of the first read that failed */
};

/* QARTOD's. */
enum { FLAG_PASS = 1, FLAG_FAIL = 4, FLAG_MISSING = 9 };

struct slab {
    size_t first, count;
};

/* `path` must outlive the input. Call input_close whatever the result. */
bool input_open(struct input *input, const char *path, struct error *error);
void input_close(struct input *input);

/* A variable without cells, or NULL. */
const struct variable *input_series(const struct input *input, const char *name);

/* The distances of the cells of the profile whose names start with `prefix`, or NULL. */
const struct variable *input_range(const struct input *input, const char *prefix);

/* A variable with a value for each row at each cell of `range`, or NULL. */
const struct variable *input_cells(const struct input *input, const struct variable *range,
                                   const char *name);

/* Moves a slab, which starts as {0}, to the next rows. False at the end, after a failed read and
 * after a signal; input_check then tells which. */
bool input_next(struct input *input, struct slab *slab);
bool input_check(const struct input *input, struct error *error);

/* Fills in the cells of each row, scaled, with NAN for what is missing or cannot be read. A
 * variable without rows is repeated, and NULL gives one NAN for each row. */
void input_read(struct input *input, const struct variable *variable, struct slab slab,
                double *values);

/* False for NULL, and for a value that was typed into the instrument. */
bool is_measured(const struct variable *variable);
bool has_text(const struct variable *variable, const char *attribute, const char *text);

/* ", by true north" or the like, for a title; "" if the variable is NULL or does not say. */
const char *north_remark(const struct variable *variable);

/* The first number of an attribute, or `otherwise`. */
double attribute_number(const struct attributes *list, const char *name, double otherwise);

#endif
