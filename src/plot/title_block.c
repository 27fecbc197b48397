#include "plot/title_block.h"

#include "base/calendar.h"
#include "base/files.h"
#include "deployment/record.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define HEIGHT 124
#define NOTICE_HEIGHT 20
#define NOTICE_COLUMNS 148
#define MOST_NOTICE_LINES 16
#define FACTS_Y 90
#define FACT_GAP 32
#define VALUE_SIZE 64
/* Below this share of good data, the figure is shown as a warning. */
#define POOR_SHARE 0.25

struct fact_row {
    cairo_t *cairo;
    double x;
};

static void put_fact(struct fact_row *row, const char *label, const char *value, bool alarming)
{
    const struct text_style small = {12, FAINT_INK};
    const struct text_style large = {16, alarming ? ALERT : INK, alarming};
    double above = canvas_text(row->cairo, (struct point){row->x, FACTS_Y}, small, label);
    double below = canvas_text(row->cairo, (struct point){row->x, FACTS_Y + 22}, large, value);
    row->x += fmax(above, below) + FACT_GAP;
}

static void put_time(struct fact_row *row, const char *label, double seconds)
{
    char text[VALUE_SIZE] = "unknown";
    if (!isnan(seconds)) {
        struct civil_time at = calendar_from_ticks(llround(seconds * TICKS_PER_SECOND));
        snprintf(text, sizeof text, "%04d-%02d-%02d %02d:%02d:%02d", at.year, at.month, at.day,
                 at.hour, at.minute, at.second);
    }
    put_fact(row, label, text, isnan(seconds));
}

static void put_duration(struct fact_row *row, const char *label, double seconds)
{
    static const struct {
        double length, used_from;
        const char *name;
    } units[] = {{365.25 * 86400, 2, "years"},
                 {86400, 2, "days"},
                 {3600, 2, "h"},
                 {60, 2, "min"},
                 {1, 0, "s"}};
    char text[VALUE_SIZE];
    size_t i = 0;
    while (i + 1 < COUNT_OF(units) && seconds < units[i].used_from * units[i].length)
        i++;
    snprintf(text, sizeof text, "%.4g %s",
             seconds < 10 ? seconds : round(10 * seconds / units[i].length) / 10, units[i].name);
    put_fact(row, label, text, false);
}

static void put_count(struct fact_row *row, const char *label, double count, bool alarming)
{
    char digits[VALUE_SIZE / 2];
    char text[VALUE_SIZE] = {0};
    int length = snprintf(digits, sizeof digits, "%.0f", fmin(fmax(count, 0), 1e18));
    for (int from = 0, to = 0; from < length; from++) {
        if (from > 0 && (length - from) % 3 == 0)
            text[to++] = ',';
        text[to++] = digits[from];
    }
    put_fact(row, label, isnan(count) ? "unknown" : text, alarming);
}

/* Only none is 0 %, and only all is 100 %. */
static void put_share(struct fact_row *row, const char *label, uint64_t part, uint64_t whole,
                      bool essential)
{
    char text[VALUE_SIZE];
    double share = whole ? (double)part / (double)whole : 0;
    if (part > 0 && part < whole && (share < 0.01 || share > 0.99))
        snprintf(text, sizeof text, "%s %%", share < 0.01 ? "< 1" : "> 99");
    else
        snprintf(text, sizeof text, "%.0f %%", 100 * share);
    put_fact(row, label, text, essential && share < POOR_SHARE);
}

static void put_checks(struct fact_row *row, const struct attributes *globals)
{
    struct checks checks;
    size_t made = 0;
    size_t passed = 0;
    char text[VALUE_SIZE];
    record_checks(globals, &checks);
    for (size_t i = 0; i < COUNT_OF(checks.at); i++) {
        made += checks.at[i].made;
        passed += checks.at[i].made && !checks.at[i].failed;
    }
    snprintf(text, sizeof text, "%zu of %zu", passed, made);
    if (made > 0)
        put_fact(row, "Checks passed", text, passed < made);
}

static void put_facts(cairo_t *cairo, const struct figure *figure, const struct cf_file *file)
{
    const struct timeline *timeline = &figure->timeline;
    struct fact_row row = {cairo, LEFT};
    double skipped = attribute_number(&file->schema.globals, "skipped_bytes", NAN);
    put_time(&row, "Start (UTC)", timeline->times.least);
    put_time(&row, "End (UTC)", timeline->times.most);
    if (!timeline->unusable && file->rows > 1) {
        put_duration(&row, "Duration", interval_length(timeline->times));
        put_duration(&row, "Interval", timeline->step);
    }
    const char *published_rows = rows_are_dives(file) ? "Dives" : "Profiles";
    put_count(&row, file->published_for ? published_rows : "Ensembles", (double)file->rows, false);
    if (!file->published_for)
        put_count(&row, "Skipped bytes", skipped, skipped > 0);
    put_checks(&row, &file->schema.globals);
    if (figure->good_means) {
        char label[VALUE_SIZE];
        snprintf(label, sizeof label, "Cells %s", figure->good_means);
        put_share(&row, label, figure->good_cells, figure->cells, true);
    }
    if (figure->vertical.tracked || cf_file_series(file, "bt_range_beam1"))
        put_share(&row, "Bottom found", figure->vertical.tracked, figure->vertical.facing_usual_way,
                  !figure->good_means);
    if (figure->moving)
        put_share(&row, "Motion known", figure->referenced, file->rows, false);
}

/* One for each line of the text, which may be NULL. */
static void put_paragraphs(struct buffer *out, const char *opening, const char *text)
{
    for (size_t length; text && *text; text += length + (text[length] != '\0')) {
        length = strcspn(text, "\n");
        buffer_separate(out, "\n");
        buffer_printf(out, "%s%.*s.", opening, (int)length, text);
    }
}

/* Breaks lines at blanks, and ends each in a NUL. Returns how many are to be shown. */
static int wrap(struct buffer *text)
{
    int lines = text->length > 0;
    size_t start = 0;
    size_t blank = 0;
    buffer_put(text, '\0');
    for (size_t at = 0; !text->failed && at + 1 < text->length && lines < MOST_NOTICE_LINES; at++) {
        blank = text->data[at] == ' ' ? at : blank;
        bool ends = text->data[at] == '\n';
        if (!ends && (at - start < NOTICE_COLUMNS || blank <= start))
            continue;
        start = (ends ? at : blank) + 1;
        text->data[start - 1] = '\0';
        lines++;
    }
    return text->failed ? 0 : lines;
}

/* The caller frees it. */
static struct buffer notice_of(const struct figure *figure, const struct cf_file *file)
{
    const struct timeline *timeline = &figure->timeline;
    struct buffer text = {0};
    if (timeline->unusable) {
        buffer_printf(&text, "%s, so the %ss are drawn in their order.  ", timeline->unusable,
                      timeline->row_noun);
    } else {
        if (timeline->untimed && !rows_are_dives(file))
            buffer_printf(&text, "Not drawn: %" PRIu64 " ensemble%s without a valid time.  ",
                          timeline->untimed, plural(timeline->untimed));
        if (timeline->strays)
            buffer_printf(&text, "Not drawn: %" PRIu64 " ensemble%s dated far from the rest.  ",
                          timeline->strays, plural(timeline->strays));
        if (timeline->steps_back)
            buffer_printf(&text, "The clock runs back %" PRIu64 " time%s.  ", timeline->steps_back,
                          plural(timeline->steps_back));
    }
    if (figure->dives.unplaced)
        buffer_printf(&text, "Not drawn: %" PRIu64 " dive%s without a place on the time axis.  ",
                      figure->dives.unplaced, plural(figure->dives.unplaced));
    if (figure->vertical.turns_over)
        buffer_puts(&text, "Some ensembles face up and some down.");
    put_paragraphs(&text, file->dives > 0 ? "No current in any single ensemble: " : "No currents: ",
                   attributes_text(&file->schema.globals, "currents_absent"));
    put_paragraphs(&text, "Failed check: ",
                   attributes_text(&file->schema.globals, "currents_checks_warnings"));
    return text;
}

int title_block_height(const struct figure *figure, const struct cf_file *file)
{
    struct buffer notice = notice_of(figure, file);
    int height = HEIGHT + wrap(&notice) * NOTICE_HEIGHT;
    buffer_free(&notice);
    return height;
}

static void put_subtitle(cairo_t *cairo, const struct figure *figure, const struct cf_file *file)
{
    const struct attributes *globals = &file->schema.globals;
    char published[VALUE_SIZE];
    snprintf(published, sizeof published, "published for %s",
             file->published_for ? file->published_for : "");
    const char *facing = figure->vertical.faces_up ? "facing up" : "facing down";
    const char *parts[] = {
        attributes_text(globals, "instrument"), attributes_text(globals, "platform"),
        file->ranges_are_depths ? NULL : facing, file->published_for ? published : NULL};
    struct point at = {LEFT, 60};
    const struct text_style style = {14, FAINT_INK, .room = 0.6 * COLUMNS};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (!parts[i])
            continue;
        if (at.x > LEFT)
            at.x += canvas_text(cairo, at, style, "  |  ");
        at.x += canvas_text(
            cairo, at, i == 0 ? style : (struct text_style){14, FAINT_INK, .room = 300}, parts[i]);
    }
}

void title_block_draw(cairo_t *cairo, const struct figure *figure, const struct cf_file *file)
{
    const char *title = attributes_text(&file->schema.globals, "title");
    struct buffer notice = notice_of(figure, file);
    canvas_text(cairo, (struct point){LEFT, 36},
                (struct text_style){22, INK, true, .room = COLUMNS},
                title ? title : path_base(file->path));
    put_subtitle(cairo, figure, file);
    put_facts(cairo, figure, file);
    int lines = wrap(&notice);
    const char *line = (const char *)notice.data;
    for (int i = 0; i < lines; i++, line += strlen(line) + 1)
        canvas_text(cairo, (struct point){LEFT, HEIGHT + 14 + i * NOTICE_HEIGHT},
                    (struct text_style){13, ALERT, true, .room = COLUMNS}, line);
    buffer_free(&notice);
}
