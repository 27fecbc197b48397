#include "residue/transcribe.h"

#include "input/stream.h"
#include "residue/format.h"
#include "residue/script.h"

#define SECTION_SIZE (256 * KIB)
/* A shorter run is cheaper as a literal, and may be a timestamp's digits by chance. */
#define SHORTEST_RUN 8

struct scribe {
    section_function *take;
    void *opaque;
    struct error *error;
    bool failed;
    struct buffer section, literal;
    /* Of the current log: */
    struct sha256 *hash;
    uint64_t decoded; /* bytes of binary before the current line */
    uint64_t spelt;   /* the bit after the last run */
};

/* Characters of a line that spell bits of its bytes. */
struct spelt_run {
    enum style style;
    size_t bit, count;
    size_t length; /* in the line, with spaces */
};

static void flush(struct scribe *scribe)
{
    struct buffer *section = &scribe->section;
    recipe_close_section(section, RECIPE_SECTION_HEAD);
    if (!scribe->failed)
        scribe->failed = !(section->failed || scribe->literal.failed
                               ? FAIL_MEMORY(scribe->error)
                               : scribe->take(scribe->opaque, section, scribe->error));
    section->length = 0;
    recipe_open_section(section);
}

static void start_step(struct scribe *scribe, enum style style)
{
    if (scribe->section.length >= SECTION_SIZE)
        flush(scribe);
    recipe_put_number(&scribe->section, scribe->literal.length);
    buffer_append(&scribe->section, scribe->literal.data, scribe->literal.length);
    recipe_put_number(&scribe->section, style);
    scribe->literal.length = 0;
}

static struct spelt_run match(const struct log_line *line, size_t at, enum style style, size_t bit)
{
    struct spelt_run run = {style, bit};
    for (; bit + style_bits(style) <= 8 * line->count; bit += style_bits(style)) {
        size_t next = at + run.length;
        if (run.count > 0 && style_spaces(style, bit) &&
            (next == line->length || line->text[next++] != ' '))
            break;
        if (next >= line->length || line->text[next] != style_character(style, line->bytes, bit))
            break;
        run.length = next + 1 - at;
        run.count++;
    }
    return run;
}

/* A frame starts on a whole byte, whatever bits the one before has left over. */
static struct spelt_run longest_run(const struct log_line *line, size_t at, size_t bit)
{
    struct spelt_run best = {0};
    for (enum style style = STYLE_HEX; style <= STYLE_PD15; style++) {
        const size_t starts[] = {bit, (bit + 7) / 8 * 8, bit / 8 * 8};
        for (size_t i = 0; i < (bit % 8 == 0 ? 1U : bit < 8 ? 3U : 2U); i++) {
            struct spelt_run run = match(line, at, style, starts[i]);
            if (run.count > best.count)
                best = run;
        }
    }
    return best;
}

static void note_line(void *opaque, const struct log_line *line)
{
    struct scribe *scribe = opaque;
    size_t width = line->text == line->raw ? 1 : 2;
    size_t bit = line->earlier_bits;
    size_t copied = 0; /* of the raw line */
    for (size_t at = 0; at < line->length && bit + 4 * SHORTEST_RUN <= 8 * line->count;) {
        struct spelt_run run = longest_run(line, at, bit);
        uint64_t first = 8 * scribe->decoded + run.bit;
        if (run.count < SHORTEST_RUN) {
            at++;
            continue;
        }
        buffer_append(&scribe->literal, line->raw + copied, width * at - copied);
        start_step(scribe, run.style);
        recipe_put_number(&scribe->section, first - scribe->spelt);
        recipe_put_number(&scribe->section, run.count);
        scribe->spelt = first + run.count * style_bits(run.style);
        bit = run.bit + run.count * style_bits(run.style);
        at += run.length;
        copied = width * at;
    }
    if (line->raw_length > 0) {
        buffer_append(&scribe->literal, line->raw + copied, line->raw_length - copied);
        sha256_add(scribe->hash, line->raw, line->raw_length);
    }
    scribe->decoded += line->count;
    if (!line->last && scribe->literal.length < SECTION_SIZE)
        return;
    start_step(scribe, line->last ? STYLE_END : STYLE_NONE);
    if (!line->last)
        return;
    recipe_put_text(&scribe->section, sha256_finish(scribe->hash).hex);
    scribe->decoded = scribe->spelt = 0;
}

/* Logs in a row share a stream, since a frame may run from one into the next. */
static bool transcribe_row(struct scribe *scribe, struct source *logs, size_t count)
{
    uint8_t binary[16 * KIB];
    struct stream *stream = stream_new(logs, count, STREAM_MEASURE);
    bool ok = stream || FAIL_MEMORY(scribe->error);
    if (ok)
        stream_watch(stream, note_line, scribe);
    for (size_t got = 1; ok && got > 0 && !scribe->failed;)
        ok = stream_read(stream, binary, sizeof binary, &got, scribe->error);
    stream_free(stream);
    return ok && !scribe->failed;
}

bool transcribe_logs(struct source *sources, size_t count, section_function *take, void *opaque,
                     struct error *error)
{
    struct scribe scribe = {take, opaque, error, .hash = sha256_new()};
    bool ok = scribe.hash || FAIL_MEMORY(error);
    bool any = false;
    recipe_open_section(&scribe.section);
    for (size_t first = 0, end; ok && first < count; first = end + 1) {
        for (end = first; end < count && sources[end].encoding != ENCODING_BINARY;)
            end++;
        any |= end > first;
        ok = end == first || transcribe_row(&scribe, sources + first, end - first);
    }
    if (ok && any)
        flush(&scribe);
    sha256_free(scribe.hash);
    buffer_free(&scribe.section);
    buffer_free(&scribe.literal);
    return ok && !scribe.failed;
}
