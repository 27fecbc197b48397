#include "residue/recite.h"

#include <string.h>

#define TEXT_BLOCK (64 * KIB)

static bool damaged(const struct reciter *reciter, struct error *error)
{
    return FAIL(error, DIAG_archive_damaged,
                "%s: the text log in its residue is damaged; fetch another copy", reciter->path);
}

static bool next_section(struct reciter *reciter, struct error *error)
{
    struct buffer *section = &reciter->section;
    if (!reciter->read_section(reciter->reader, section, error))
        return false;
    if (section->length == 0)
        return damaged(reciter, error);
    reciter->steps = (struct cursor){section->data, section->data + section->length};
    return true;
}

static bool next_step(struct reciter *reciter, struct error *error)
{
    struct cursor *steps = &reciter->steps;
    if (steps->at == steps->end && !next_section(reciter, error))
        return false;
    size_t length = (size_t)cursor_number(steps, SIZE_MAX);
    const uint8_t *literal = cursor_bytes(steps, length);
    buffer_append(&reciter->text, literal, literal ? length : 0);
    reciter->style = (enum style)cursor_number(steps, STYLE_END);
    reciter->in_run = false;
    if (reciter->style == STYLE_END) {
        cursor_text(steps, reciter->sha256.hex, sizeof reciter->sha256.hex);
    } else if (reciter->style != STYLE_NONE) {
        reciter->bit += cursor_number(steps, UINT64_C(1) << 60);
        reciter->left = cursor_number(steps, INT64_MAX);
        steps->bad |= reciter->left == 0;
    }
    return !steps->bad || damaged(reciter, error);
}

static uint8_t *put_unit(uint8_t *to, uint8_t character, enum unit unit)
{
    if (unit == UNIT_UTF16BE)
        *to++ = 0;
    *to++ = character;
    if (unit == UNIT_UTF16LE)
        *to++ = 0;
    return to;
}

/* As much of the run as the binary so far allows, up to a block. False if that is nothing. */
static bool spell(struct reciter *reciter)
{
    unsigned bits = style_bits(reciter->style);
    uint64_t end = 8 * (uint64_t)reciter->binary.length;
    size_t count =
        (size_t)LESSER(LESSER(reciter->left, TEXT_BLOCK), (end - LESSER(end, reciter->bit)) / bits);
    uint8_t *to = buffer_reserve(&reciter->text, 4 * count);
    if (!to)
        return false;
    for (size_t i = 0; i < count; i++, reciter->bit += bits) {
        if (reciter->in_run && style_spaces(reciter->style, reciter->bit))
            to = put_unit(to, ' ', reciter->unit);
        to = put_unit(to, style_character(reciter->style, reciter->binary.data, reciter->bit),
                      reciter->unit);
        reciter->in_run = true;
    }
    reciter->text.length = (size_t)(to - reciter->text.data);
    reciter->left -= count;
    return count > 0;
}

static bool hand_on(struct reciter *reciter, size_t least, struct error *error)
{
    size_t length = reciter->text.length;
    if (reciter->text.failed || reciter->binary.failed)
        return FAIL_MEMORY(error);
    if (length < least)
        return true;
    reciter->text.length = 0;
    return reciter->take(reciter->taker, reciter->text.data, length, error);
}

void reciter_start(struct reciter *reciter, enum unit unit)
{
    reciter->unit = unit;
    reciter->binary.length = 0;
    reciter->bit = reciter->left = 0;
    reciter->style = STYLE_NONE;
}

bool reciter_add(struct reciter *reciter, const uint8_t *binary, size_t size, struct error *error)
{
    struct buffer *window = &reciter->binary;
    if (reciter->style != STYLE_END)
        buffer_append(window, binary, size);
    for (bool more = true; more && reciter->style != STYLE_END;) {
        if (reciter->left > 0)
            more = spell(reciter);
        else if (!next_step(reciter, error))
            return false;
        if (!hand_on(reciter, TEXT_BLOCK, error))
            return false;
    }
    size_t done = (size_t)LESSER(reciter->bit / 8, window->length);
    if (done > 0)
        memmove(window->data, window->data + done, window->length - done);
    window->length -= done;
    reciter->bit -= 8 * (uint64_t)done;
    return true;
}

bool reciter_finish(struct reciter *reciter, struct error *error)
{
    return reciter_add(reciter, NULL, 0, error) && hand_on(reciter, 1, error) &&
           (reciter->style == STYLE_END || damaged(reciter, error));
}

void reciter_free(struct reciter *reciter)
{
    buffer_free(&reciter->section);
    buffer_free(&reciter->binary);
    buffer_free(&reciter->text);
}
