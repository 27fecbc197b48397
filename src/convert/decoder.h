/* The values of a batch's recorded variables and coordinates. It is one thread's memory. */
#ifndef PD0NC_CONVERT_DECODER_H
#define PD0NC_CONVERT_DECODER_H

#include "convert/layout.h"

struct decoder;

/* NULL if memory is short. */
struct decoder *decoder_new(const struct layout *layout);
void decoder_free(struct decoder *decoder);

/* Decodes the batch from row `first` on, as far as fits in the processor's cache, and returns those
 * rows. */
struct pd0_rows decoder_take_strip(struct decoder *decoder, struct pd0_rows batch, size_t first);

/* After the last strip; valid until the next call. Not for a variable without rows, or one of the
 * currents. */
const void *decoder_values(struct decoder *decoder, size_t index, size_t rows);

#endif
