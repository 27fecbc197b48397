#include "input/encodings.h"

#include "pd0/header.h"

#include <ctype.h>
#include <string.h>

/* No word or timestamp has so many hexadecimal digits in a row. */
#define SURELY_HEX 24
#define SURELY_SPACED 8
/* No word has so many letters. */
#define SURELY_ENCODED 48
/* Enough of a frame to tell it from data that happens to hold its first two bytes. */
#define HEAD 8

static bool has_sync(const uint8_t *head)
{
    return head[0] == PD0_SYNC && (head[1] == PD0_SYNC || head[1] == PD0_WAVES_SYNC);
}

static bool is_surely_header(const uint8_t head[HEAD])
{
    return has_sync(head) && le_to_u16(head + PD0_HEADER_SIZE) == pd0_header_length(head);
}

static void put_bits(struct text_log_decoder *decoder, unsigned bits, unsigned count,
                     struct buffer *out)
{
    decoder->bits = decoder->bits << count | bits;
    decoder->bit_count += count;
    if (decoder->bit_count < 8)
        return;
    decoder->bit_count -= 8;
    uint8_t byte = (uint8_t)(decoder->bits >> decoder->bit_count);
    uint8_t *head = decoder->head;
    buffer_put(out, byte);
    if (decoder->written < sizeof decoder->head)
        head[decoder->written] = byte;
    decoder->written++;
    if (decoder->written == 1 ? byte != PD0_SYNC
        : decoder->written == 2
            ? !has_sync(head)
            : decoder->written > 3 && decoder->written >= pd0_frame_length(head))
        decoder->written = 0;
}

/* The first bytes that some characters of `width` bits each spell; zeros where they run out. */
static void spell(const uint8_t *text, size_t count, unsigned width, unsigned (*value)(uint8_t),
                  uint8_t head[HEAD])
{
    uint32_t bits = 0;
    unsigned held = 0;
    for (size_t i = 0, done = 0; done < HEAD; i++) {
        bits = bits << width | (i < count ? value(text[i]) : 0);
        held += width;
        if (held >= 8) {
            held -= 8;
            head[done++] = (uint8_t)(bits >> held);
        }
    }
}

static bool is_pd15(uint8_t c)
{
    return c >= 0x40 && c <= 0x7F;
}

static bool looks_like_data(const uint8_t *text, size_t length)
{
    size_t letters = 0;
    size_t digits = 0;
    for (size_t i = 0; i < length; i++) {
        letters = is_pd15(text[i]) ? letters + 1 : 0;
        digits = isxdigit(text[i]) ? digits + 1 : text[i] == ' ' ? digits : 0;
        if (letters >= SURELY_ENCODED || digits >= (size_t)3 * SURELY_ENCODED ||
            (i > 0 && has_sync(text + i - 1)))
            return true;
    }
    return false;
}

static unsigned hex_value(uint8_t digit)
{
    return (digit & 0xFU) + 9 * (digit >> 6U);
}

/* A header that is wrapped over two lines shows only once it has passed. If it was out of step
 * with the bytes, it is spelt again. */
static void catch_up(struct text_log_decoder *decoder, struct buffer *out)
{
    uint8_t head[HEAD];
    for (size_t i = 0; i < HEAD; i++)
        head[i] = (uint8_t)(decoder->recent >> 8 * (HEAD - 1 - i));
    if (!is_surely_header(head))
        return;
    if (decoder->bit_count > 0) {
        put_bits(decoder, 0, 4, out);
        buffer_append(out, head, HEAD);
    }
    memcpy(decoder->head, head, sizeof decoder->head);
    decoder->written = HEAD;
}

/* Within a frame, and far from any 7F that could start another, digits are only pairs to be turned
 * into bytes. Takes those, and returns how many. */
static size_t put_plain_digits(struct text_log_decoder *decoder, const uint8_t *digits,
                               size_t count, struct buffer *out)
{
    if (decoder->bit_count > 0 || decoder->written < sizeof decoder->head ||
        decoder->written >= pd0_frame_length(decoder->head))
        return 0;
    size_t most = LESSER((count - 1) / 2, pd0_frame_length(decoder->head) - decoder->written - 1);
    uint8_t *bytes = most > 0 ? buffer_reserve(out, most) : NULL;
    uint64_t recent = decoder->recent;
    size_t done = 0;
    for (; bytes && done < most; done++, digits += 2) {
        unsigned byte = hex_value(digits[0]) << 4 | hex_value(digits[1]);
        if (byte == PD0_SYNC || (uint8_t)(byte << 4 | hex_value(digits[2])) == PD0_SYNC ||
            (uint8_t)(recent >> 52) == PD0_SYNC || (uint8_t)(recent >> 48) == PD0_SYNC)
            break;
        recent = recent << 8 | byte;
        bytes[done] = (uint8_t)byte;
    }
    decoder->recent = recent;
    decoder->written += done;
    out->length += done;
    return 2 * done;
}

static void put_digits(struct text_log_decoder *decoder, const uint8_t *digits, size_t count,
                       struct buffer *out)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t head[HEAD] = {0};
        i += put_plain_digits(decoder, digits + i, count - i, out);
        if (digits[i] == '7' && count - i >= 2 * sizeof head && hex_value(digits[i + 1]) == 0xF)
            spell(digits + i, count - i, 4, hex_value, head);
        /* A lost digit spoils its own ensemble, but must not shift all the later ones. */
        if (is_surely_header(head)) {
            if (decoder->bit_count > 0)
                put_bits(decoder, 0, 4, out);
            decoder->written = 0;
        }
        put_bits(decoder, hex_value(digits[i]), 4, out);
        decoder->recent = decoder->recent << 4 | hex_value(digits[i]);
        if (decoder->recent >> 8 * (HEAD - 1) == PD0_SYNC)
            catch_up(decoder, out);
    }
}

static bool put_long_runs(struct text_log_decoder *decoder, const uint8_t *line, size_t length,
                          struct buffer *out)
{
    bool found = false;
    for (size_t at = 0, end; at < length; at = end + 1) {
        for (end = at; end < length && isxdigit(line[end]);)
            end++;
        if (end - at >= SURELY_HEX || (at == 0 && decoder->continued)) {
            put_digits(decoder, line + at, end - at, out);
            decoder->width = end - at;
            found = true;
        }
    }
    return found;
}

/* What may stand before a word of data: not the inside of a time, such as 00:01:58.003. */
static bool starts_word(const uint8_t *line, size_t at)
{
    return at == 0 || !(isalnum(line[at - 1]) || strchr(":./-+", line[at - 1]));
}

/* Gathers at the end of the line its last word, or all its last words of two digits, if they are
 * hexadecimal. Returns how many digits that is. */
static size_t gather_tail(uint8_t *line, size_t length, bool *spaced)
{
    size_t gathered = 0;
    for (size_t end = length, start; end > 0; end = start) {
        while (end > 0 && (line[end - 1] <= ' ' || strchr(">,;\"", line[end - 1])))
            end--;
        for (start = end; start > 0 && isxdigit(line[start - 1]);)
            start--;
        if (start == end || !starts_word(line, start) || (gathered > 0 && end - start != 2))
            break;
        *spaced = gathered > 0;
        gathered += end - start;
        memmove(line + length - gathered, line + start, end - start);
        if (end - start != 2)
            break;
    }
    return gathered;
}

/* A few digits may be a logger's. They are data if they start a frame, finish one, or fill a line
 * as the one before did. */
static bool put_short_tail(struct text_log_decoder *decoder, uint8_t *line, size_t length,
                           struct buffer *out)
{
    bool spaced = false;
    uint8_t head[HEAD];
    size_t count = gather_tail(line, length, &spaced);
    const uint8_t *digits = line + length - count;
    bool within = decoder->written > 0 || decoder->bit_count > 0;
    size_t owed = decoder->written > 3 ? pd0_frame_length(decoder->head) - decoder->written : 0;
    spell(digits, count, 4, hex_value, head);
    if (count == 0 ||
        !(has_sync(head) || (spaced && count >= (size_t)2 * SURELY_SPACED) ||
          (within && (count == decoder->width || count + decoder->bit_count / 4 >= 2 * owed))))
        return false;
    put_digits(decoder, digits, count, out);
    decoder->width = count;
    return true;
}

static void decode_hex(struct text_log_decoder *decoder, uint8_t *line, size_t length,
                       struct buffer *out)
{
    if (put_long_runs(decoder, line, length, out))
        return;
    bool suspect = looks_like_data(line, length);
    if (!put_short_tail(decoder, line, length, out))
        decoder->dropped += suspect;
}

static unsigned pd15_value(uint8_t c)
{
    return c & 0x3FU;
}

static void decode_pd15(struct text_log_decoder *decoder, const uint8_t *line, size_t length,
                        struct buffer *out)
{
    size_t unused = 0; /* characters in a row, up to `at` */
    bool suspect = false;
    for (size_t at = 0; at < length; at++) {
        bool within = decoder->written > 0 || decoder->bit_count > 0;
        uint8_t head[HEAD] = {0};
        if (line[at] == '_' && at + 2 < length && is_pd15(line[at + 1]) && is_pd15(line[at + 2]) &&
            (!within || at == 0))
            spell(line + at, length - at, 6, pd15_value, head);
        /* A frame may be wrapped over lines, but one that was cut ends where the next begins. */
        bool starts = within ? is_surely_header(head) : has_sync(head);
        if (starts || !is_pd15(line[at]))
            decoder->written = decoder->bit_count = 0;
        if (!(starts || (within && is_pd15(line[at])))) {
            unused++;
            continue;
        }
        suspect |= looks_like_data(line + at - unused, unused);
        unused = 0;
        size_t before = decoder->written;
        put_bits(decoder, pd15_value(line[at]), 6, out);
        if (before > 0 && decoder->written == 0)
            decoder->bit_count = 0;
    }
    decoder->dropped += suspect || looks_like_data(line + length - unused, unused);
}

static void end_line(struct text_log_decoder *decoder, bool continues, struct buffer *out)
{
    if (decoder->line.length > 0 && decoder->encoding == ENCODING_HEX)
        decode_hex(decoder, decoder->line.data, decoder->line.length, out);
    else if (decoder->line.length > 0)
        decode_pd15(decoder, decoder->line.data, decoder->line.length, out);
    out->failed |= decoder->line.failed;
    decoder->line.length = 0;
    decoder->continued = continues;
}

size_t text_log_line_length(const uint8_t *text, size_t size)
{
    /* A stretch at a time, since the one kind of line end may never come. */
    for (size_t at = 0, stretch; at < size; at += stretch) {
        stretch = LESSER(size - at, 256);
        const uint8_t *feed = memchr(text + at, '\n', stretch);
        const uint8_t *back = memchr(text + at, '\r', feed ? (size_t)(feed - text) - at : stretch);
        if (back || feed)
            return (size_t)((back ? back : feed) - text);
    }
    return size;
}

void text_log_decode(struct text_log_decoder *decoder, const uint8_t *text, size_t size,
                     struct buffer *out)
{
    if (size == 0)
        end_line(decoder, false, out);
    for (size_t at = 0; at < size;) {
        size_t room = LESSER(size - at, TEXT_LOG_LONGEST_LINE - decoder->line.length);
        size_t part = text_log_line_length(text + at, room);
        buffer_append(&decoder->line, text + at, part);
        at += part + (part < room);
        if (part < room || decoder->line.length == TEXT_LOG_LONGEST_LINE)
            end_line(decoder, part == room, out);
    }
}

struct text_log_decoder text_log_decoder_after(const struct text_log_decoder *ended,
                                               enum encoding encoding)
{
    struct text_log_decoder next = {.encoding = encoding};
    if (ended->encoding == encoding) {
        next = *ended;
        next.dropped = 0;
        next.line = (struct buffer){0};
    }
    return next;
}

void text_log_decoder_free(struct text_log_decoder *decoder)
{
    buffer_free(&decoder->line);
}
