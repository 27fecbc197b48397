/* Reads a file that pd0nc wrote, even after a tool such as nccopy has stored it anew. */
#ifndef PD0NC_NETCDF_READER_H
#define PD0NC_NETCDF_READER_H

#include "netcdf/filters.h"
#include "netcdf/schema.h"

struct archive_reader;

/* NULL on error. `path` must outlive the reader. Call it in a process of its own (base/isolate.h),
 * which a damaged file may end. */
struct archive_reader *archive_reader_new(const char *path, struct error *error);
void archive_reader_free(struct archive_reader *reader);

const struct schema *archive_schema(const struct archive_reader *reader);

/* Of its variables and groups, as struct stored_file has them. */
const struct buffer *archive_names(const struct archive_reader *reader);

/* These five are for one thread at a time. */

/* Appends some rows of a variable to `stored`, as they are stored if that is possible. */
bool archive_fetch(struct archive_reader *reader, struct archive_rows rows, struct buffer *stored,
                   struct error *error);

/* Continues a CRC-32 with all of a variable's values, unless it is a scalar. */
bool archive_add_values(struct archive_reader *reader, size_t variable, uint32_t *crc,
                        struct error *error);

/* Reads some rows of a variable without cells, of whatever type. */
bool archive_read_series(struct archive_reader *reader, const struct variable *variable,
                         uint64_t first, size_t rows, double *values, struct error *error);

/* Gives the next bytes of a part of the residue; fewer than `size` only at its end. */
bool archive_read_residue(struct archive_reader *reader, enum residue_part part, uint8_t *data,
                          size_t size, size_t *got, struct error *error);

/* Appends all of RESIDUE_GENERATED, if there is any. */
bool archive_read_fingerprint(struct archive_reader *reader, struct buffer *out,
                              struct error *error);

/* As stored_file_check_dimensions. */
bool archive_check_dimensions(const struct archive_reader *reader, struct error *error);

/* Turns what archive_fetch appended at `*stored` into `values`, and moves `*stored` past it. Any
 * thread may call it. */
bool archive_decode(const struct archive_reader *reader, struct filter_engine *engine,
                    struct archive_rows rows, const uint8_t **stored, void *values,
                    struct error *error);

/* Adds to `found` those of some global attributes that the file has, without the cost of reading
 * its schema. NULL ends `names`. False if it cannot be read, with errno 0 unless the system is at
 * fault. HDF5 can crash on a damaged file, and if it spins, the process is ended by SIGVTALRM. */
bool archive_peek(const char *path, const char *const *names, struct attributes *found);

#endif
