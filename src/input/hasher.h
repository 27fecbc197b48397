/* Takes the SHA-256 of some sources on a thread of its own, which reads them for itself. Hashing
 * cannot be split between threads, so it runs alongside both passes. */
#ifndef PD0NC_INPUT_HASHER_H
#define PD0NC_INPUT_HASHER_H

#include "input/source.h"

struct hasher;

/* NULL if no thread can be had; the caller then hashes in its own pass. */
struct hasher *hasher_start(const struct source *sources, size_t count);

/* Waits, and gives the sources their hashes. Fails unless it read what they were measured to be. */
bool hasher_finish(struct hasher *hasher, struct source *sources, struct error *error);

/* Stops it, if it still runs. */
void hasher_free(struct hasher *hasher);

#endif
