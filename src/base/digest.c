#include "base/digest.h"

#include <libdeflate.h>
#include <openssl/evp.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

struct sha256 {
    EVP_MD_CTX *context;
};

struct sha256 *sha256_new(void)
{
    struct sha256 *hash = calloc(1, sizeof *hash);
    if (!hash)
        return NULL;
    hash->context = EVP_MD_CTX_new();
    if (hash->context && EVP_DigestInit_ex(hash->context, EVP_sha256(), NULL))
        return hash;
    sha256_free(hash);
    return NULL;
}

void sha256_add(struct sha256 *hash, const void *data, size_t size)
{
    EVP_DigestUpdate(hash->context, data, size);
}

static struct sha256_text to_text(const uint8_t *digest)
{
    struct sha256_text text;
    for (size_t i = 0; i < SHA256_DIGEST_LENGTH; i++)
        snprintf(text.hex + 2 * i, 3, "%02x", digest[i]);
    return text;
}

struct sha256_text sha256_finish(struct sha256 *hash)
{
    uint8_t digest[SHA256_DIGEST_LENGTH] = {0};
    EVP_DigestFinal_ex(hash->context, digest, NULL);
    EVP_DigestInit_ex(hash->context, EVP_sha256(), NULL);
    return to_text(digest);
}

bool sha256_so_far(const struct sha256 *hash, struct sha256_text *digest)
{
    struct sha256 copy = {EVP_MD_CTX_new()};
    bool ok = copy.context && EVP_MD_CTX_copy_ex(copy.context, hash->context);
    if (ok)
        *digest = sha256_finish(&copy);
    EVP_MD_CTX_free(copy.context);
    return ok;
}

void sha256_free(struct sha256 *hash)
{
    if (hash)
        EVP_MD_CTX_free(hash->context);
    free(hash);
}

struct sha256_text sha256_of(const void *data, size_t size)
{
    uint8_t digest[SHA256_DIGEST_LENGTH] = {0};
    SHA256(data, size, digest);
    return to_text(digest);
}

uint32_t crc32_add(uint32_t crc, const void *data, size_t size)
{
    return size > 0 ? libdeflate_crc32(crc, data, size) : crc;
}

uint32_t crc32_join(uint32_t first, uint32_t second, size_t size)
{
    return (uint32_t)crc32_combine(first, second, (z_off_t)size);
}
