/* Unpacks gzip data, of one member or several, with zlib. libarchive's own filter checks no CRC,
 * and drops the last block of a file that is cut short. */
#ifndef PD0NC_INPUT_GUNZIP_H
#define PD0NC_INPUT_GUNZIP_H

#include "pd0/framer.h"

#define GZIP_MAGIC "\x1F\x8B\x08"

struct gunzip;

/* NULL if memory is short. `path` is for messages, and is borrowed. */
struct gunzip *gunzip_new(pd0_read_function *read, void *opaque, const char *path);
void gunzip_free(struct gunzip *gunzip);

/* A pd0_read_function. */
bool gunzip_read(void *opaque, uint8_t *data, size_t size, size_t *got, struct error *error);

/* True once it has found the data cut short, or followed by something else. */
bool gunzip_is_damaged(const struct gunzip *gunzip);

#endif
