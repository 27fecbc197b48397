/* The values of a file as a CF reader sees them, a span of rows at a time. A published file is
 * read as if it were an archive, with an archive's names, shapes and units. */
#ifndef PD0NC_PLOT_CF_FILE_H
#define PD0NC_PLOT_CF_FILE_H

#include "currents/quality/tests.h"
#include "netcdf/stored_file.h"

#define MOST_SPAN_DIVES 1024

struct cf_file {
    const char *path;
    struct stored_file stored_file;
    struct schema schema;
    struct buffer origins;     /* where each variable of the schema lies in the file */
    const char *published_for; /* the centre's profile; NULL for an archive */
    bool ranges_are_depths; /* a published file's levels are below the surface, not from the head */
    size_t rows;
    size_t span_rows; /* a chunk's, unless that would take too much memory */
    size_t most_cells;
    /* NULL and 0 without dives. In a published file of dives, the dives are also the rows. */
    const struct variable *dive_time, *dive_depth;
    size_t dives;
    size_t span_dives;  /* that are read at once */
    size_t nodes;       /* of each dive's profile */
    struct error error; /* of the first read that failed */
};

struct row_span {
    size_t first, count;
};

/* `path` must outlive the file. Call cf_file_close whatever the result. */
bool cf_file_open(struct cf_file *file, const char *path, struct error *error);
void cf_file_close(struct cf_file *file);

/* A variable without cells, or NULL. */
const struct variable *cf_file_series(const struct cf_file *file, const char *name);

/* The distances of the cells of the profile whose names start with `prefix`, or NULL. */
const struct variable *cf_file_range(const struct cf_file *file, const char *prefix);

/* A variable with a value for each row at each cell of `range`, or NULL. */
const struct variable *cf_file_cells(const struct cf_file *file, const struct variable *range,
                                     const char *name);

/* A variable with one value for each dive, or for each node of each dive; else NULL. */
const struct variable *cf_file_dive_series(const struct cf_file *file, const char *name);
const struct variable *cf_file_dive_nodes(const struct cf_file *file, const char *name);

static inline bool rows_are_dives(const struct cf_file *file)
{
    return file->dive_time && file->dive_time->per_row;
}

/* These move a span, which starts as {0}, to the next rows or dives. False at the end, after a
 * failed read and after a signal; cf_file_check then tells which. */
bool cf_file_next(struct cf_file *file, struct row_span *span);
bool cf_file_next_dives(struct cf_file *file, struct row_span *span);
bool cf_file_check(const struct cf_file *file, struct error *error);

/* Fills in the cells of each row, scaled, with NAN for what is missing or cannot be read. A
 * variable without rows is repeated, and NULL gives one NAN for each row. */
void cf_file_read(struct cf_file *file, const struct variable *variable, struct row_span span,
                  double *values);

/* For a span of dives: the times of the first and the last ensemble of each. */
void cf_file_read_dive_times(struct cf_file *file, struct row_span span, double *starts,
                             double *ends);

/* False for NULL, and for a value that was typed into the instrument. */
bool is_measured(const struct variable *variable);
bool has_text(const struct variable *variable, const char *attribute, const char *text);

/* ", by true north" or the like, for a title; "" if the variable is NULL or does not say. */
const char *north_remark(const struct variable *variable);

/* The first number of an attribute, or `otherwise`. */
double attribute_number(const struct attributes *list, const char *name, double otherwise);

#endif
