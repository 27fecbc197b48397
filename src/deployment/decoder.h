/* The values of a batch's recorded variables and coordinates. It is one thread's memory. */
#ifndef PD0NC_DEPLOYMENT_DECODER_H
#define PD0NC_DEPLOYMENT_DECODER_H

#include "deployment/layout.h"
#include "netcdf/writer.h"

struct decoder;

/* NULL if memory is short. */
struct decoder *decoder_new(const struct layout *layout, const struct archive_writer *writer);
void decoder_free(struct decoder *decoder);

/* `first` is the place of the batch in the recording. False if memory is short. */
bool decoder_start(struct decoder *decoder, struct pd0_rows batch, uint64_t first);

/* Decodes as many further rows as fit in the processor's cache, and returns them; at last none. */
struct pd0_rows decoder_next_strip(struct decoder *decoder);

/* After the last strip; valid until the next call. Not for a variable without rows, or one of the
 * currents. `check` gets the CRC-32 of the values, row after row, if there is a residue. */
struct archive_rows decoder_values(struct decoder *decoder, size_t index, uint32_t *check);

#endif
