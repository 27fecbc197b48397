#include "input/lines.h"

#include <string.h>

enum unit unit_of(const uint8_t *head, size_t length)
{
    size_t zeros[2] = {0};
    size_t units = LESSER(length / 2, 32);
    for (size_t i = 0; i < 2 * units; i++)
        zeros[i % 2] += head[i] == 0;
    if (units == 0)
        return UNIT_BYTE;
    if ((head[0] == 0xFF && head[1] == 0xFE) || (zeros[0] == 0 && 2 * zeros[1] > units))
        return UNIT_UTF16LE;
    if ((head[0] == 0xFE && head[1] == 0xFF) || (zeros[1] == 0 && 2 * zeros[0] > units))
        return UNIT_UTF16BE;
    return UNIT_BYTE;
}

void line_reader_start(struct line_reader *reader, enum encoding encoding, enum unit unit,
                       uint64_t offset, bool fresh)
{
    struct text_log_decoder next = fresh ? (struct text_log_decoder){encoding}
                                         : text_log_decoder_after(&reader->decoder, encoding);
    text_log_decoder_free(&reader->decoder);
    reader->decoder = next;
    reader->unit = unit;
    reader->offset = offset;
}

static void end_line(struct line_reader *reader, bool last, struct buffer *out)
{
    const struct buffer *text = reader->unit == UNIT_BYTE ? &reader->raw : &reader->text;
    size_t before = out->length;
    struct log_line line = {reader->raw.data,
                            reader->raw.length,
                            text->data,
                            text->length,
                            .earlier_bits = reader->decoder.bit_count,
                            .offset = reader->offset,
                            .last = last};
    if (line.length > 0)
        text_log_decode(&reader->decoder, line.text, line.length, out);
    if (last)
        text_log_decode(&reader->decoder, NULL, 0, out);
    out->failed |= reader->raw.failed || reader->text.failed;
    line.count = out->length - before;
    line.bytes = line.count > 0 ? out->data + before : NULL;
    reader->offset += line.count;
    if (reader->watch && !out->failed)
        reader->watch(reader->opaque, &line);
    reader->raw.length = reader->text.length = 0;
}

static bool ends_line(uint8_t c)
{
    return c == '\n' || c == '\r';
}

/* No data is spelt beyond ASCII, so any other character, a byte-order mark too, becomes a tab. */
static void add_wide(struct line_reader *reader, uint8_t byte, struct buffer *out)
{
    buffer_put(&reader->raw, byte);
    if (reader->raw.failed || reader->raw.length % 2 != 0)
        return;
    const uint8_t *unit = reader->raw.data + reader->raw.length - 2;
    uint8_t low = unit[reader->unit == UNIT_UTF16BE];
    uint8_t narrow = unit[reader->unit == UNIT_UTF16LE] == 0 && low < 0x80 ? low : '\t';
    buffer_put(&reader->text, narrow);
    if (ends_line(narrow) || reader->text.length == TEXT_LOG_LONGEST_LINE)
        end_line(reader, false, out);
}

void line_reader_add(struct line_reader *reader, const uint8_t *raw, size_t size,
                     struct buffer *out)
{
    if (size == 0)
        end_line(reader, true, out);
    for (size_t at = 0; at < size && reader->unit != UNIT_BYTE; at++)
        add_wide(reader, raw[at], out);
    for (size_t at = 0; at < size && reader->unit == UNIT_BYTE;) {
        size_t room = LESSER(size - at, TEXT_LOG_LONGEST_LINE - reader->raw.length);
        size_t part = text_log_line_length(raw + at, room);
        bool ended = part < room;
        buffer_append(&reader->raw, raw + at, part + ended);
        at += part + ended;
        if (ended || reader->raw.length == TEXT_LOG_LONGEST_LINE)
            end_line(reader, false, out);
    }
}

void line_reader_free(struct line_reader *reader)
{
    text_log_decoder_free(&reader->decoder);
    buffer_free(&reader->raw);
    buffer_free(&reader->text);
}
