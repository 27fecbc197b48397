/* SHA-256 for identity, and CRC-32 where only accidents have to be caught. */
#ifndef PD0NC_BASE_DIGEST_H
#define PD0NC_BASE_DIGEST_H

#include "base/common.h"

#define SHA256_DIGITS 64

/* Lower-case hexadecimal digits and a NUL. */
struct sha256_text {
    char hex[SHA256_DIGITS + 1];
};

/* Stands in for a digest that is still being taken. */
#define SHA256_PENDING "0000000000000000000000000000000000000000000000000000000000000000"

static inline const char *sha256_or_pending(const struct sha256_text *digest)
{
    return digest->hex[0] ? digest->hex : SHA256_PENDING;
}

struct sha256;

/* NULL if memory is short. */
struct sha256 *sha256_new(void);
void sha256_add(struct sha256 *hash, const void *data, size_t size);

/* Gives the digest of all that was added, and starts afresh. */
struct sha256_text sha256_finish(struct sha256 *hash);
/* The same, but it goes on. False if memory is short. */
bool sha256_so_far(const struct sha256 *hash, struct sha256_text *digest);
void sha256_free(struct sha256 *hash);

struct sha256_text sha256_of(const void *data, size_t size);

/* Continues the CRC-32 of zlib and gzip; start from 0. */
uint32_t crc32_add(uint32_t crc, const void *data, size_t size);

/* The CRC-32 of two stretches end to end, from that of each and the size of the second. */
uint32_t crc32_join(uint32_t first, uint32_t second, size_t size);

#endif
