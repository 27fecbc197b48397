/* What a file that pd0nc wrote holds, be it an archive or a published file, and its values.
 *
 * It is read through HDF5. netCDF-C will not do: before 4.8 it cannot open format 1, it overruns a
 * buffer on the longest name that format 1 allowed, and 4.9.3 runs a shell command for each file.
 */
#ifndef PD0NC_NETCDF_STORED_FILE_H
#define PD0NC_NETCDF_STORED_FILE_H

#include "netcdf/schema.h"

#define MOST_STORED_RANK 4
#define MOST_STORED_DIMENSIONS 64

/* A variable of the root group. */
struct listed {
    char name[ARCHIVE_NAME_SIZE];
    enum value_type type; /* VALUE_TEXT for char */
    size_t rank;
    size_t dimensions[MOST_STORED_RANK]; /* places in the file's */
    size_t chunk[MOST_STORED_RANK];      /* 0 unless it is chunked */
    struct attributes attributes;
    int64_t dataset; /* HDF5's handle, once it has been read from */
};

struct stored_file {
    const char *path;
    int fd;
    int64_t file; /* HDF5's handle */
    struct attributes globals;
    struct dimension dimensions[MOST_STORED_DIMENSIONS]; /* those that a variable has */
    size_t dimension_count;
    struct listed *variables; /* but for any of another type, or with more dimensions */
    size_t count;
    /* Of every variable and group in the root, each with a NUL. The residue's group is among them
     * only if something has been added to it. */
    struct buffer names;
    bool has_residue;
    bool has_lost_dimension;
};

/* A file that pd0nc did not write, or wrote in a later format, is an error. Call it in a process of
 * its own (base/isolate.h), which a damaged file may end. `path` must outlive it. Call
 * stored_file_close whatever the result. */
bool stored_file_open(struct stored_file *stored_file, const char *path, struct error *error);

/* The same at a small part of the cost, since it lists no variable. After a failure the global
 * attributes are there as far as they were read. */
bool stored_file_open_globals(struct stored_file *stored_file, const char *path,
                              struct error *error);
void stored_file_close(struct stored_file *stored_file);

/* For a search of folders: true if the file starts as HDF5 does, but for one byte at most, or has
 * the name of a NetCDF file and is neither NetCDF-3 nor text. So one whose start has rotted is not
 * passed over. */
bool may_be_stored_file(const char *path);

/* For such a search too, with the error of a file that did not open: true if it is another
 * program's. If it may rather be one of ours whose start has rotted, the error is made to say so.
 */
bool proves_foreign(const char *path, struct error *error);

/* True for the name under which ingest sets an archive aside: its own, and then .kept-1 or so. */
bool is_kept_file(const char *path);

/* pd0nc_format; 0 for a published file. */
double stored_file_format(const struct stored_file *stored_file);

/* NULL if there is none. */
struct listed *stored_file_find(const struct stored_file *stored_file, const char *name);

/* The first value of a scalar or a series, which need not be listed; NAN if there is none. */
bool stored_file_first_value(const struct stored_file *stored_file, const char *name, double *value,
                             struct error *error);

/* Some places along one of a variable's dimensions, with all of the others. */
struct slice {
    size_t axis;
    uint64_t first;
    size_t count;
};

/* Reads numbers as `type`, as they are stored: unscaled, and with their fill values. NULL for
 * `slice` reads them all. */
bool stored_file_read(const struct stored_file *stored_file, struct listed *variable,
                      const struct slice *slice, enum value_type type, void *values,
                      struct error *error);

/* The CRC-32 of all of a variable's values as they are stored, which it reads a piece at a time. */
bool stored_file_crc(const struct stored_file *stored_file, struct listed *variable, uint32_t *crc,
                     struct error *error);

/* Fails if a variable has lost its dimension. Other programs cannot open such a file, but it is no
 * reason for us not to read what we can. */
bool stored_file_check_dimensions(const struct stored_file *stored_file, struct error *error);

/* Looks for all the damage that shows without checksums of ours. */
bool stored_file_read_through(const struct stored_file *stored_file, struct error *error);

/* The error for a file that another program has changed: `what` and `how` make a sentence. */
bool fail_as_altered(const char *path, const char *what, const char *how, struct error *error);

/* The error for a variable that HDF5 has just failed to read, with errno as it left it. */
bool stored_file_damaged(const struct stored_file *stored_file, const char *variable,
                         uint64_t index, struct error *error);

#endif
