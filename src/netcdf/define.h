/* Makes the HDF5 objects that netCDF-C would, as the NetCDF-4 format lays them down. netCDF-C
 * itself cannot put the checksum last, make chunk indexes small, or define a variable late, when
 * its values have shown how they are best stored. Private to this folder.
 *
 * A negative result or false is a failure, with errno as hdf_check left it. */
#ifndef PD0NC_NETCDF_DEFINE_H
#define PD0NC_NETCDF_DEFINE_H

#include "netcdf/hdf.h"

struct definer;

/* Creates the file. Each node of a chunk index takes the room for `index_width` chunks, an even
 * number, whether it needs it or not. NULL on failure. */
struct definer *definer_new(const char *path, const struct schema *schema, unsigned index_width,
                            hid_t *file);
void definer_free(struct definer *definer);

/* Defines all the variables, and writes those without rows. Each of `datasets` that is not a
 * scalar comes with its `chunk` and `filters`. */
bool define_variables(struct definer *definer, const struct schema *schema,
                      struct dataset *datasets);

/* A part of the residue, which grows until it is sealed. It comes with its `chunk` and `filters`.
 */
bool define_residue(struct definer *definer, enum residue_part part, struct dataset *dataset);
bool seal_residue(struct definer *definer, enum residue_part part, const struct dataset *dataset,
                  uint64_t length);

/* For variables that are copied from another file, once ours are defined. A dimension goes by its
 * number. `coordinate` is its variable, or 0. */
hid_t creation_list(hid_t class);
int definer_find_dimension(const struct definer *definer, const char *name, uint64_t *length);
int define_dimension(struct definer *definer, const char *name, uint64_t length, hid_t coordinate);
bool define_axes(struct definer *definer, hid_t id, int rank, const int *numbers);

/* Comes last. */
bool define_globals(struct definer *definer, const struct attributes *globals);

/* For a file that netCDF-C has defined, which labels all text as ASCII. */
bool relabel_text(hid_t file);
bool append_globals(hid_t file, const struct attributes *globals);

#endif
