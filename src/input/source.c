#include "input/source.h"

#include "base/files.h"
#include "base/interrupt.h"
#include "input/stream.h"
#include "pd0/framer.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* Nearly every recording shows a frame this early, whatever its encoding. */
#define FIRST_LOOK (256 * KIB)

static bool spool(struct source *source, int from, struct error *error)
{
    uint8_t block[64 * KIB];
    source->spool = open_scratch_file(error);
    source->size = 0;
    while (source->spool >= 0 && interrupt_check(error)) {
        ssize_t got = read(from, block, sizeof block);
        if (got == 0)
            return true;
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return FAIL_ERRNO(error, source->path, "read");
        if (!write_all(source->spool, block, (size_t)got))
            return FAIL_ERRNO(error, source->name, "keep a copy in TMPDIR for the second pass");
        source->size += (uint64_t)got;
    }
    return false;
}

static bool measure(struct source *source, int fd, bool is_stdin, struct error *error)
{
    struct stat status;
    uint8_t magic[3] = {0};
    if (fstat(fd, &status) != 0)
        return FAIL_ERRNO(error, source->path, "read");
    if (S_ISDIR(status.st_mode))
        return FAIL(error, FAULT_USAGE, "%s: is a folder; 'pd0nc ingest' converts a whole tree",
                    source->path);
    if (isatty(fd))
        return FAIL(error, FAULT_USAGE, "%s: is a terminal; pipe a recording in, or name a file",
                    source->path);
    source->size = (uint64_t)status.st_size;
    source->modified = modified_at(&status);
    if ((is_stdin || !S_ISREG(status.st_mode)) && !spool(source, fd, error))
        return false;
    source->length = source->size;
    if (read_at(source->spool >= 0 ? source->spool : fd, magic, sizeof magic, 0) < 0)
        return FAIL_ERRNO(error, source->path, "read");
    source->gzip = memcmp(magic, GZIP_MAGIC, sizeof magic) == 0;
    return true;
}

/* Looks for a frame in the first `limit` bytes, were the source in this encoding. */
static bool try_encoding(struct source *source, enum encoding encoding, uint64_t limit,
                         struct error *error)
{
    struct source trial = *source;
    trial.encoding = encoding;
    trial.length = LESSER(source->length, limit);
    struct stream *stream = stream_new(&trial, 1, STREAM_PEEK);
    struct pd0_framer *framer = stream ? pd0_framer_new(stream_read, stream) : NULL;
    struct pd0_piece piece = {.kind = PD0_SKIPPED};
    bool ok = framer || FAIL_MEMORY(error);
    while (ok && piece.kind == PD0_SKIPPED)
        ok = pd0_framer_next(framer, &piece, error);
    if (ok && piece.kind != PD0_END) {
        source->encoding = encoding;
        source->holds_frames = true;
    }
    pd0_framer_free(framer);
    stream_free(stream);
    return ok;
}

static bool recognise(struct source *source, struct error *error)
{
    const uint64_t limits[] = {FIRST_LOOK, UINT64_MAX};
    size_t looks = source->length > FIRST_LOOK ? 2 : 1;
    for (size_t look = 0; look < looks; look++)
        for (enum encoding encoding = 0; encoding < ENCODINGS; encoding++)
            if (!source->holds_frames && !try_encoding(source, encoding, limits[look], error))
                return false;
    return true;
}

bool source_open(struct source *source, const char *path, struct error *error)
{
    bool is_stdin = strcmp(path, "-") == 0;
    *source = (struct source){
        .path = path, .name = is_stdin ? "stdin.pd0" : path_base(path), .spool = -1};
    int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        return FAIL_PATH(error, path, "read");
    bool ok = measure(source, fd, is_stdin, error);
    if (!is_stdin)
        close(fd);
    return ok && recognise(source, error);
}

bool source_open_held(struct source *source, const struct held_source *held, int unpacked,
                      struct error *error)
{
    *source = (struct source){.path = held->path,
                              .name = held->name,
                              .spool = unpacked,
                              .start = held->start,
                              .length = held->pd0_size,
                              .size = held->size,
                              .held = held};
    return try_encoding(source, ENCODING_BINARY, UINT64_MAX, error);
}

void source_close(struct source *source)
{
    if (source->path && source->spool >= 0 && !source->held)
        close(source->spool);
    source->spool = -1;
}

bool source_also_holds_text(const struct source *source)
{
    struct error ignored;
    struct source trial = *source;
    trial.holds_frames = false;
    for (enum encoding encoding = ENCODING_HEX; encoding < ENCODINGS; encoding++)
        (void)try_encoding(&trial, encoding, FIRST_LOOK, &ignored);
    return trial.holds_frames;
}

const char *source_encoding(const struct source *source)
{
    static const char *const names[2][ENCODINGS] = {{"binary", "hex", "pd15"},
                                                    {"gzip+binary", "gzip+hex", "gzip+pd15"}};
    return source->held ? source->held->encoding : names[source->gzip][source->encoding];
}

/* It has no words if there is no signature. */
static struct guess guess_from_signature(const uint8_t *start, size_t length)
{
    static const struct {
        const char *start;
        struct guess guess;
    } signatures[] = {
        {"\x89HDF", {"a NetCDF-4 or HDF5 file"}},
        {"CDF\x01", {"a NetCDF file"}},
        {"CDF\x02", {"a NetCDF file"}},
        {"CDF\x05", {"a NetCDF file"}},
        {"PK\x03\x04", {"a zip archive; unpack it first", SEEMS_ZIP}},
        {"BZh", {"bzip2 data; unpack it first", SEEMS_PACKED}},
        {"\xFD\x37zXZ", {"xz data; unpack it first", SEEMS_PACKED}},
        {"\x28\xB5\x2F\xFD", {"zstd data; unpack it first", SEEMS_PACKED}},
        {"7z\xBC\xAF", {"a 7-Zip archive; unpack it first", SEEMS_PACKED}},
        {"\x1F\x8B", {"gzip data inside gzip; unpack it first", SEEMS_PACKED}},
        {"%PDF", {"a PDF document"}},
        {"\x89PNG", {"a PNG image"}},
        {"\xFF\xD8\xFF", {"a JPEG image"}},
        {"\177ELF", {"a program"}},
        {"MATLAB", {"a MATLAB file"}},
        {"\xA5\x05", {"a Nortek recording, which is not PD0"}},
        {"\xA5\x0A", {"a Nortek recording, which is not PD0"}},
        {"\x80\x80\x80\x80\x80\x80\x80\x80", {"a Rowe (RTI) recording, which is not PD0"}},
        {"dbd_label:", {"a Slocum glider log, which is not PD0"}},
        {"version https://git-lfs", {"a Git LFS pointer, and not the file that it stands for"}},
        {":SA,", {"PD6 text output, which is not PD0"}},
        {":TS,", {"PD6 text output, which is not PD0"}},
        {"$", {"NMEA text"}},
        {"\x7D\x01", {"PD5 output, which is not PD0"}},
        {"\x7F\x7F",
         {"PD0 that is damaged or cut short, as by a transfer in text mode", SEEMS_DAMAGED_PD0}},
        {"7F7F", {"hexadecimal PD0 that is damaged or cut short", SEEMS_DAMAGED_PD0}},
        {"_w", {"PD15 that is damaged or cut short", SEEMS_DAMAGED_PD0}},
    };
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        size_t size = strlen(signatures[i].start);
        if (length >= size && memcmp(start, signatures[i].start, size) == 0)
            return signatures[i].guess;
    }
    bool pd4 = length >= 4 && memcmp(start, "\x7D\0", 2) == 0;
    return (struct guess){pd4 ? "PD4 output, which is not PD0" : NULL};
}

struct guess source_guess(const struct source *source)
{
    uint8_t start[4 * KIB];
    size_t length = 0;
    struct error ignored;
    struct source trial = *source;
    struct stream *stream = stream_new(&trial, 1, STREAM_PEEK);
    bool read = stream && stream_read(stream, start, sizeof start, &length, &ignored);
    stream_free(stream);
    if (!read)
        return (struct guess){"unreadable"};
    if (length == 0)
        return (struct guess){"empty"};
    struct guess known = guess_from_signature(start, length);
    if (known.words)
        return known;
    size_t same = 0;
    size_t controls = 0;
    for (size_t i = 0; i < length; i++) {
        same += start[i] == start[0];
        controls += start[i] < ' ' && (start[i] < '\t' || start[i] > '\r');
    }
    if (same == length && (start[0] == 0 || start[0] == 0xFF))
        return (struct guess){"blank, like an erased recorder"};
    return controls == 0 ? (struct guess){"text", SEEMS_TEXT}
                         : (struct guess){"binary data of another kind"};
}
