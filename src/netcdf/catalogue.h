/* What a file that pd0nc wrote holds, be it an archive or a published file, and its values.
 *
 * It is read through HDF5. netCDF-C will not do: before 4.8 it cannot open format 1, it overruns a
 * buffer on the longest name that format 1 allowed, and 4.9.3 runs a shell command for each file.
 */
#ifndef PD0NC_NETCDF_CATALOGUE_H
#define PD0NC_NETCDF_CATALOGUE_H

#include "netcdf/schema.h"

#define CATALOGUE_RANK 4
#define CATALOGUE_DIMENSIONS 64

/* A variable of the root group. */
struct listed {
    char name[ARCHIVE_NAME_SIZE];
    enum value_type type; /* VALUE_TEXT for char */
    size_t rank;
    size_t dimensions[CATALOGUE_RANK]; /* places in the catalogue's */
    size_t chunk[CATALOGUE_RANK];      /* 0 unless it is chunked */
    struct attributes attributes;
    int64_t dataset; /* HDF5's handle, once it has been read from */
};

struct catalogue {
    const char *path;
    int fd;
    int64_t file; /* HDF5's handle */
    struct attributes globals;
    struct dimension dimensions[CATALOGUE_DIMENSIONS]; /* those that a variable has */
    size_t dimension_count;
    struct listed *variables; /* but for any of another type, or with more dimensions */
    size_t count;
    /* Of every variable and group in the root, each with a NUL. The residue's group is among them
     * only if something has been added to it. */
    struct buffer names;
    bool has_residue;
};

/* A file that pd0nc did not write, or wrote in a later format, is an error. Call it in a process of
 * its own (base/isolate.h), which a damaged file may end. `path` must outlive the catalogue. Call
 * catalogue_close whatever the result. */
bool catalogue_open(struct catalogue *catalogue, const char *path, struct error *error);
void catalogue_close(struct catalogue *catalogue);

/* pd0nc_format; 0 for a published file. */
double catalogue_format(const struct catalogue *catalogue);

/* NULL if there is none. */
struct listed *catalogue_find(const struct catalogue *catalogue, const char *name);

/* Some places along one of a variable's dimensions, with all of the others. */
struct slice {
    size_t axis;
    uint64_t first;
    size_t count;
};

/* Reads numbers as `type`, as they are stored: unscaled, and with their fill values. NULL for
 * `slice` reads them all. */
bool catalogue_read(const struct catalogue *catalogue, struct listed *variable,
                    const struct slice *slice, enum value_type type, void *values,
                    struct error *error);

/* The error for a variable that HDF5 has just failed to read, with errno as it left it. */
bool catalogue_damaged(const struct catalogue *catalogue, const char *variable, uint64_t index,
                       struct error *error);

#endif
