#include "ingest/change.h"

#include "base/files.h"
#include "base/interrupt.h"
#include "input/stream.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct expectation {
    struct sha256_text sha256; /* empty for a new source */
    bool trusted;              /* it is the stamp's; the source was not read */
};

static void record(struct change *change, enum change_kind kind, const char *name, const char *what)
{
    if (kind <= change->kind)
        return;
    change->kind = kind;
    snprintf(change->account, sizeof change->account, "%.255s %s", name, what);
}

/* The digests of the first `size` bytes and of all, from one reading. */
static bool hash_source(const struct source *source, uint64_t size, struct sha256_text *start,
                        struct sha256_text *whole, struct error *error)
{
    uint8_t block[64 * KIB];
    bool grown = size < source->size;
    struct sha256 *of_whole = sha256_new();
    struct sha256 *of_start = sha256_new();
    int fd = open(source->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    bool ok = (fd >= 0 || FAIL_ERRNO(error, source->path, "read")) &&
              ((of_whole && of_start) || FAIL_MEMORY(error));
    for (uint64_t at = 0; ok && at < source->size; at += sizeof block) {
        size_t wanted = (size_t)LESSER(sizeof block, source->size - at);
        ssize_t got = read_at(fd, block, wanted, at);
        ok = (got >= 0 || FAIL_ERRNO(error, source->path, "read")) &&
             ((size_t)got == wanted || source_changed(source, error)) && interrupt_check(error);
        if (ok)
            sha256_add(of_whole, block, wanted);
        if (ok && grown && at < size)
            sha256_add(of_start, block, (size_t)LESSER(wanted, size - at));
    }
    if (ok) {
        *whole = sha256_finish(of_whole);
        *start = grown ? sha256_finish(of_start) : *whole;
    }
    if (fd >= 0)
        close(fd);
    sha256_free(of_whole);
    sha256_free(of_start);
    return ok;
}

static bool compare(struct change *change, const struct stamped_source *stamped,
                    const struct source *source, struct expectation *expected, struct error *error)
{
    struct sha256_text start;
    if (source->size < stamped->size)
        record(change, CHANGE_LOSS, source->name, "has shrunk");
    else if (source->size == stamped->size && source->modified == stamped->modified)
        *expected = (struct expectation){stamped->sha256, true};
    else if (!hash_source(source, stamped->size, &start, &expected->sha256, error))
        return false;
    else if (strcmp(start.hex, stamped->sha256.hex) != 0)
        record(change, CHANGE_LOSS, source->name, "has changed other than by growing");
    else if (source->size > stamped->size)
        record(change, CHANGE_GROWTH, source->name, "has grown");
    return true;
}

bool change_find(struct change *change, const struct stamp *stamp,
                 const struct recording *recording, struct error *error)
{
    *change = (struct change){.expected = calloc(recording->count, sizeof *change->expected)};
    if (!change->expected)
        return FAIL_MEMORY(error);
    /* Both lists are in the order of their names. */
    size_t matched = 0;
    for (size_t i = 0; i < recording->count; i++) {
        const struct source *source = &recording->sources[i];
        if (matched == stamp->count || !stamp_names(&stamp->sources[matched], source->path))
            record(change, CHANGE_GROWTH, source->name, "is new");
        else if (!compare(change, &stamp->sources[matched++], source, &change->expected[i], error))
            return false;
    }
    if (matched < stamp->count)
        record(change, CHANGE_MISSING, stamp->sources[matched].name,
               "has gone, or is no longer PD0");
    return true;
}

bool change_confirm(struct change *change, const struct recording *recording, struct error *error)
{
    for (size_t i = 0; change->expected && i < recording->count; i++) {
        const struct expectation *expected = &change->expected[i];
        const struct source *source = &recording->sources[i];
        if (!expected->sha256.hex[0] || strcmp(expected->sha256.hex, source->sha256.hex) == 0)
            continue;
        if (!expected->trusted)
            return source_changed(source, error);
        record(change, CHANGE_LOSS, source->name, "has changed, though its size and time have not");
    }
    return true;
}

void change_free(struct change *change)
{
    free(change->expected);
    change->expected = NULL;
}
