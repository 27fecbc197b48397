/* zlib streams by ISA-L, where the build has it. */
#ifndef PD0NC_NETCDF_FAST_DEFLATE_H
#define PD0NC_NETCDF_FAST_DEFLATE_H

#include "base/buffer.h"

/* The library that COMPRESS_FAST uses, with its version. */
const char *fast_deflate_name(void);

/* The bytes of working memory that one thread needs. */
size_t fast_deflate_memory(void);

/* Fills `to`, whose length is its room, and returns the bytes used. They do not depend on where
 * `memory` lies or what it holds. 0 if they do not fit, or without ISA-L. */
size_t fast_deflate(void *memory, size_t value_size, struct buffer to, struct buffer from);

#endif
