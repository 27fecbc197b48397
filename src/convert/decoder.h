/* The values of all of a batch's variables, ready for the archive. It is one thread's memory. */
#ifndef PD0NC_CONVERT_DECODER_H
#define PD0NC_CONVERT_DECODER_H

#include "deployment/layout.h"
#include "netcdf/writer.h"

struct decoder;

/* NULL if memory is short. */
struct decoder *decoder_new(const struct layout *layout, const struct archive_writer *writer);
void decoder_free(struct decoder *decoder);

/* False if memory is short. */
bool decoder_start(struct decoder *decoder, const struct batch *batch);

/* Decodes as many further rows as fit in the processor's cache, and returns them; at last none. */
struct pd0_rows decoder_next_slice(struct decoder *decoder);

/* After the last slice; valid until the next call. Not for a variable without rows.
 * `check` gets the CRC-32 of the values, row after row, if there is a residue. */
struct archive_rows decoder_values(struct decoder *decoder, size_t index, uint32_t *check);

#endif
