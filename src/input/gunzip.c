#include "input/gunzip.h"

#include "base/interrupt.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define MAGIC_SIZE (sizeof GZIP_MAGIC - 1)

struct gunzip {
    pd0_read_function *read;
    void *opaque;
    const char *path;
    z_stream zlib;
    uint64_t taken; /* from `read` */
    bool between_members, damaged;
    uint8_t packed[64 * KIB];
};

struct gunzip *gunzip_new(pd0_read_function *read, void *opaque, const char *path)
{
    struct gunzip *gunzip = malloc(sizeof *gunzip);
    if (!gunzip)
        return NULL;
    memset(gunzip, 0, offsetof(struct gunzip, packed));
    gunzip->read = read;
    gunzip->opaque = opaque;
    gunzip->path = path;
    gunzip->zlib.next_in = gunzip->packed;
    if (inflateInit2(&gunzip->zlib, 16 + MAX_WBITS) == Z_OK)
        return gunzip;
    free(gunzip);
    return NULL;
}

void gunzip_free(struct gunzip *gunzip)
{
    if (gunzip)
        inflateEnd(&gunzip->zlib);
    free(gunzip);
}

bool gunzip_is_damaged(const struct gunzip *gunzip)
{
    return gunzip->damaged;
}

static bool refill(struct gunzip *gunzip, struct error *error)
{
    z_stream *zlib = &gunzip->zlib;
    size_t count = 0;
    memmove(gunzip->packed, zlib->next_in, zlib->avail_in);
    zlib->next_in = gunzip->packed;
    if (!gunzip->read(gunzip->opaque, gunzip->packed + zlib->avail_in,
                      sizeof gunzip->packed - zlib->avail_in, &count, error))
        return false;
    zlib->avail_in += (uInt)count;
    gunzip->taken += count;
    return true;
}

/* After a member comes another, or zeros that pad a tape block, or something that is not ours. */
static void pass_trailer(struct gunzip *gunzip)
{
    z_stream *zlib = &gunzip->zlib;
    if (zlib->avail_in >= MAGIC_SIZE && memcmp(zlib->next_in, GZIP_MAGIC, MAGIC_SIZE) == 0) {
        inflateReset(zlib);
        gunzip->between_members = false;
        return;
    }
    gunzip->damaged |= zlib->next_in[0] != 0;
    zlib->next_in++;
    zlib->avail_in--;
}

bool gunzip_read(void *opaque, uint8_t *data, size_t size, size_t *got, struct error *error)
{
    struct gunzip *gunzip = opaque;
    z_stream *zlib = &gunzip->zlib;
    zlib->next_out = data;
    zlib->avail_out = (uInt)size;
    for (bool more = true; more && zlib->avail_out > 0;) {
        if (zlib->avail_in < MAGIC_SIZE && !refill(gunzip, error))
            return false;
        more = zlib->avail_in > 0;
        if (gunzip->between_members) {
            if (more)
                pass_trailer(gunzip);
            continue;
        }
        int result = inflate(zlib, Z_NO_FLUSH);
        gunzip->between_members = result == Z_STREAM_END;
        gunzip->damaged |= result == Z_BUF_ERROR;
        more = result != Z_BUF_ERROR;
        if (result == Z_MEM_ERROR)
            return FAIL_MEMORY(error);
        if (result == Z_DATA_ERROR || result == Z_NEED_DICT)
            return FAIL(error, DIAG_packing_corrupt,
                        "%s: the gzip data is corrupt before byte %" PRIu64
                        " (%s); fetch it again, or pipe in what zcat can save",
                        gunzip->path, gunzip->taken - zlib->avail_in,
                        zlib->msg ? zlib->msg : "no reason given");
    }
    *got = size - zlib->avail_out;
    return interrupt_check(error);
}
