#include "input/hasher.h"

#include "input/stream.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct hasher {
    pthread_t thread;
    bool joined;
    atomic_bool unwanted;
    struct error error;
    uint8_t block[128 * KIB];
    size_t count;
    struct source sources[];
};

static void *hash_sources(void *argument)
{
    struct hasher *hasher = argument;
    struct stream *stream = stream_new(hasher->sources, hasher->count, STREAM_HASH);
    bool ok = stream || FAIL_MEMORY(&hasher->error);
    for (size_t got = 1; ok && got > 0 && !hasher->unwanted;)
        ok = stream_read(stream, hasher->block, sizeof hasher->block, &got, &hasher->error);
    stream_free(stream);
    return NULL;
}

struct hasher *hasher_start(const struct source *sources, size_t count)
{
    struct hasher *hasher = calloc(1, sizeof *hasher + count * sizeof *sources);
    if (!hasher)
        return NULL;
    hasher->count = count;
    memcpy(hasher->sources, sources, count * sizeof *sources);
    if (pthread_create(&hasher->thread, NULL, hash_sources, hasher) == 0)
        return hasher;
    free(hasher);
    return NULL;
}

bool hasher_finish(struct hasher *hasher, struct source *sources, struct error *error)
{
    pthread_join(hasher->thread, NULL);
    hasher->joined = true;
    if (hasher->error.fault != FAULT_NONE) {
        *error = hasher->error;
        return false;
    }
    for (size_t i = 0; i < hasher->count; i++) {
        if (hasher->sources[i].crc != sources[i].crc)
            return source_changed(&sources[i], error);
        sources[i].sha256 = hasher->sources[i].sha256;
        sources[i].pd0_sha256 = hasher->sources[i].pd0_sha256;
    }
    return true;
}

void hasher_free(struct hasher *hasher)
{
    if (hasher && !hasher->joined) {
        hasher->unwanted = true;
        pthread_join(hasher->thread, NULL);
    }
    free(hasher);
}
