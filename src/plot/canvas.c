#include "plot/canvas.h"

#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* More than fits across the page. */
#define LONGEST_LINE 1024
#define ELLIPSIS "..."

void canvas_start(cairo_t *cairo)
{
    /* Left to themselves, these would follow the desktop of whoever draws. */
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_SLIGHT);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_ON);
    cairo_set_font_options(cairo, options);
    cairo_font_options_destroy(options);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    canvas_colour(cairo, PAPER);
    cairo_paint(cairo);
}

void canvas_colour(cairo_t *cairo, uint32_t colour)
{
    cairo_set_source_rgb(cairo, (colour >> 16) / 255.0, (colour >> 8 & 0xff) / 255.0,
                         (colour & 0xff) / 255.0);
}

void canvas_fill(cairo_t *cairo, struct rectangle area, uint32_t colour)
{
    canvas_colour(cairo, colour);
    cairo_rectangle(cairo, area.x, area.y, area.width, area.height);
    cairo_fill(cairo);
}

void canvas_frame(cairo_t *cairo, struct rectangle area)
{
    canvas_fill(cairo, (struct rectangle){area.x - 1, area.y - 1, area.width + 2, 1}, FRAME);
    canvas_fill(cairo, (struct rectangle){area.x - 1, area.y + area.height, area.width + 2, 1},
                FRAME);
    canvas_fill(cairo, (struct rectangle){area.x - 1, area.y, 1, area.height}, FRAME);
    canvas_fill(cairo, (struct rectangle){area.x + area.width, area.y, 1, area.height}, FRAME);
}

/* Cairo stops drawing for good when it is given one of these: U+FDD0 to U+FDEF, and the last two
 * codes of each plane. */
static bool is_noncharacter(const uint8_t *bytes, size_t length)
{
    uint32_t code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++)
        code = code << 6 | (bytes[i] & 0x3fU);
    return (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) == 0xfffe;
}

/* Gives the length of `line`, which has room for an ellipsis after it. */
static size_t clean(char *line, const char *text)
{
    const uint8_t *from = (const uint8_t *)text;
    const uint8_t *end = from + strnlen(text, 2 * LONGEST_LINE);
    size_t length = 0;
    while (from < end && length < LONGEST_LINE) {
        size_t size = text_utf8_length(from, (size_t)(end - from));
        if (*from < ' ' || *from == 0x7f) {
            line[length++] = ' ';
        } else if (size == 0 || is_noncharacter(from, size)) {
            line[length++] = '?';
        } else {
            memcpy(line + length, from, size);
            length += size;
        }
        from += GREATER(size, 1);
    }
    line[length] = '\0';
    return length;
}

static double width_of(cairo_t *cairo, const char *line)
{
    cairo_text_extents_t extents;
    cairo_text_extents(cairo, line, &extents);
    return extents.x_advance;
}

double canvas_text(cairo_t *cairo, struct point at, struct text_style style, const char *text)
{
    char line[LONGEST_LINE + 4 + sizeof ELLIPSIS];
    size_t length = clean(line, text);
    cairo_save(cairo);
    cairo_translate(cairo, round(at.x), round(at.y));
    if (style.upright)
        cairo_transform(cairo, &(cairo_matrix_t){.yx = -1, .xy = 1});
    cairo_select_font_face(cairo, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                           style.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(cairo, style.size);
    while (style.room > 0 && length > 0 && width_of(cairo, line) > style.room) {
        do
            length--;
        while (length > 0 && ((uint8_t)line[length] & 0xc0) == 0x80);
        memcpy(line + length, ELLIPSIS, sizeof ELLIPSIS);
    }
    double width = width_of(cairo, line);
    canvas_colour(cairo, style.colour);
    cairo_move_to(cairo, -round(style.anchor * width), 0);
    cairo_show_text(cairo, line);
    cairo_new_path(cairo);
    cairo_restore(cairo);
    return width;
}

void canvas_title(cairo_t *cairo, const char *title)
{
    char name[TITLE_SIZE];
    size_t length = strcspn(title, "\t");
    snprintf(name, sizeof name, "%.*s", (int)length, title);
    double width =
        canvas_text(cairo, (struct point){LEFT, -7}, (struct text_style){13, INK, true}, name);
    canvas_text(cairo, (struct point){LEFT + width + 6, -7},
                (struct text_style){LABEL_FONT, FAINT_INK}, title + length);
}

struct rectangle canvas_key(cairo_t *cairo, double *x, const char *label, uint32_t colour,
                            bool patch)
{
    *x -= canvas_text(cairo, (struct point){*x, -7},
                      (struct text_style){LABEL_FONT, FAINT_INK, .anchor = 1}, label);
    const struct rectangle swatch = {round(*x) - 22, patch ? -16 : -12, 16, patch ? 9 : 2};
    canvas_fill(cairo, swatch, colour);
    if (colour == PAPER)
        canvas_frame(cairo, swatch);
    *x -= 40;
    return swatch;
}
