/* Finds what follows the compressed data in an xz or zstd file. libarchive would fail on that, and
 * drop what it had just unpacked. */
#ifndef PD0NC_INPUT_TRAILER_H
#define PD0NC_INPUT_TRAILER_H

#include "input/wrapping.h"

/* Where that starts in a file of `size` bytes; `size` if nothing follows, or it cannot be told. */
uint64_t trailer_find(enum wrapping wrapping, int fd, uint64_t size);

#endif
