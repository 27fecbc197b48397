#include "netcdf/fast_deflate.h"

#ifdef HAVE_ISAL
#include <isa-l.h>
#include <string.h>

#define SPELL(number) #number
#define DOTTED(a, b, c) SPELL(a) "." SPELL(b) "." SPELL(c)

/* When the main loop of ISA-L 2.30 meets a stream without history, it hashes the address of the
 * isal_zstream instead of the data, and one address in some thousands gives other output. So these
 * few bytes are deflated apart, and become the history of the rest. */
#define OPENING 4U
#define ADLER_SIZE 4U

struct memory {
    struct isal_zstream stream;
    uint8_t tables[ISAL_DEF_LVL2_DEFAULT];
};

const char *fast_deflate_name(void)
{
    return "ISA-L " DOTTED(ISAL_MAJOR_VERSION, ISAL_MINOR_VERSION, ISAL_PATCH_VERSION);
}

size_t fast_deflate_memory(void)
{
    return sizeof(struct memory);
}

static void aim(struct isal_zstream *stream, struct buffer to, struct buffer from)
{
    isal_deflate_init(stream);
    stream->next_out = to.data;
    stream->avail_out = (uint32_t)to.length;
    stream->next_in = from.data;
    stream->avail_in = (uint32_t)from.length;
}

/* zlib's header and a block with the fixed code, which takes no time to build. */
static size_t deflate_opening(struct isal_zstream *stream, struct buffer to, uint8_t *from)
{
    aim(stream, to, (struct buffer){from, OPENING});
    stream->gzip_flag = IGZIP_ZLIB;
    stream->flush = SYNC_FLUSH;
    bool done = isal_deflate_set_hufftables(stream, NULL, IGZIP_HUFFTABLE_STATIC) == COMP_OK &&
                isal_deflate(stream) == COMP_OK && stream->avail_out > 0;
    return done ? stream->total_out : 0;
}

static size_t deflate_rest(struct memory *memory, size_t value_size, struct buffer to,
                           struct buffer from)
{
    struct isal_zstream *stream = &memory->stream;
    aim(stream, to, (struct buffer){from.data + OPENING, from.length - OPENING});
    /* The larger table of level 2 pays only where matches are whole values. */
    stream->level = value_size > 1 ? 2 : 1;
    stream->level_buf = memory->tables;
    stream->level_buf_size = sizeof memory->tables;
    stream->end_of_stream = 1;
    bool done = isal_deflate_set_dict(stream, from.data, OPENING) == COMP_OK &&
                isal_deflate(stream) == COMP_OK && stream->internal_state.state == ZSTATE_END;
    return done ? stream->total_out : 0;
}

size_t fast_deflate(void *memory, size_t value_size, struct buffer to, struct buffer from)
{
    struct memory *own = memory;
    size_t opening = from.length > OPENING ? deflate_opening(&own->stream, to, from.data) : 0;
    if (opening == 0)
        return 0;
    size_t rest = deflate_rest(own, value_size,
                               (struct buffer){to.data + opening, to.length - opening}, from);
    size_t used = opening + rest;
    if (rest == 0 || to.length - used < ADLER_SIZE)
        return 0;
    uint32_t adler = __builtin_bswap32(isal_adler32(1, from.data, from.length));
    memcpy(to.data + used, &adler, ADLER_SIZE);
    return used + ADLER_SIZE;
}

#else
#include <libdeflate.h>

const char *fast_deflate_name(void)
{
    return "libdeflate " LIBDEFLATE_VERSION_STRING " (built without ISA-L, which is faster)";
}

size_t fast_deflate_memory(void)
{
    return 0;
}

size_t fast_deflate(void *memory, size_t value_size, struct buffer to, struct buffer from)
{
    (void)memory;
    (void)value_size;
    (void)to;
    (void)from;
    return 0;
}

#endif
