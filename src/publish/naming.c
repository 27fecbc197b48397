#include "publish/naming.h"

#include "base/calendar.h"
#include "base/text.h"

#include "publish/placeholders.h"

#include <ctype.h>
#include <inttypes.h>

static void set_second(struct attributes *values, const char *name, double ticks)
{
    char text[CALENDAR_TEXT_SIZE];
    int64_t seconds = (int64_t)floor(ticks / TICKS_PER_SECOND);
    attributes_set_text(values, name, calendar_format(seconds * TICKS_PER_SECOND, text));
}

static void set_codes(struct header *header)
{
    const struct form *form = header->product->form;
    struct buffer codes = {0};
    for (int letter = '!'; letter <= '~'; letter++) {
        bool used = false;
        for (const struct centre_variable *it = form->variables; it < form->variables + form->count;
             it++)
            used |= it->code && strchr(it->code, letter) && header_has(header, it);
        if (used)
            buffer_put(&codes, (uint8_t)letter);
    }
    attributes_take_text(&header->values, "data_codes", &codes);
}

static void set_instrument(struct header *header)
{
    const struct product *product = header->product;
    const struct pd0_survey *survey = &product->layout.recording->survey;
    const struct pd0_instrument *instrument = &survey->context.instrument;
    struct attributes *values = &header->values;
    char text[PD0_INSTRUMENT_TEXT_SIZE];
    attributes_printf(values, "instrument_description", "Teledyne RDI %s",
                      pd0_describe_instrument(instrument, text));
    attributes_set_text(values, "instrument_model", instrument->model);
    if (instrument->serial_number)
        attributes_printf(values, "instrument_serial_number", "%" PRIu32,
                          instrument->serial_number);
    attributes_set_text(values, "instrument_orientation",
                        header->yield->facing_up ? "upward" : "downward");
    double length = (double)survey->axes[PD0_MAIN_AXIS].length.most / 100;
    attributes_set_number(values, "level_spacing", VALUE_DOUBLE,
                          product->gridded ? product->grid.step : length);
    /* With no time between them set, the pings follow as fast as they can. */
    double pinging = product_setting(product, "pings_per_ensemble") *
                     product_setting(product, "time_between_pings");
    if (product_is_averaged(product) || pinging > 0)
        attributes_set_number(values, "seconds_to_middle", VALUE_DOUBLE,
                              product_is_averaged(product) ? 0 : pinging / 2);
}

bool header_compute_values(struct header *header, struct error *error)
{
    struct attributes *values = &header->values;
    struct span time = header->yield->time;
    struct civil_time start = calendar_from_ticks((int64_t)time.least);

    attributes_set_all(values, &header->product->values);
    attributes_set_text(values, "date_created",
                        attributes_text(&header->product->layout.schema.globals, "date_created"));
    set_second(values, "time_coverage_start", time.least);
    set_second(values, "time_coverage_end", time.most);
    attributes_printf(values, "start_month", "%04d%02d", start.year, start.month);
    set_codes(header);
    set_instrument(header);
    return !values->items.failed || FAIL_MEMORY(error);
}

static bool is_time(const struct centre *centre, const char *name)
{
    const struct centre_key *key = centre_find_key(centre, name);
    return key ? key->kind == KIND_TIME
               : text_starts_with(name, "time_") || text_starts_with(name, "date_");
}

/* The user's text must not lead out of the folder, hide the file, or pass for an option. */
static void put_field(const struct centre *centre, const struct attribute *value,
                      struct buffer *name)
{
    struct buffer text = {0};
    bool time = is_time(centre, value->name);
    placeholders_put_value(&text, value);
    for (const char *at = buffer_text(&text); *at; at++) {
        bool plain = isalnum((uint8_t)*at);
        bool allowed = name->length > 0 && strchr("._+-", *at) && !strchr(centre->separators, *at);
        bool continues = ((uint8_t)*at & 0xC0) == 0x80;
        if (plain || (allowed && !time))
            buffer_put(name, (uint8_t)*at);
        else if (!time && !continues && name->length > 0)
            buffer_put(name, strchr(centre->separators, '-') ? '+' : '-');
    }
    name->failed |= text.failed;
    buffer_free(&text);
}

bool header_make_name(struct header *header, struct error *error)
{
    const struct publication *publication = header->product->publication;
    const struct centre *centre = publication->centre;
    struct buffer *name = &header->name;
    struct piece piece;
    for (const char *rest = centre->file_name; *rest && placeholders_next(&rest, &piece);) {
        const struct attribute *value =
            piece.is_placeholder ? placeholders_find(piece, &header->values) : NULL;
        if (value) {
            put_field(centre, value, name);
        } else if (!piece.is_placeholder) {
            buffer_append(name, piece.text, piece.length);
        } else {
            name->length = 0;
            return publication->path ||
                   FAIL(error, DIAG_metadata_incomplete,
                        "the file's name needs %.*s; give it in the metadata, or name the file "
                        "with -o",
                        (int)piece.length, piece.text);
        }
    }
    if (name->failed)
        return FAIL_MEMORY(error);
    attributes_printf(&header->values, "file_stem", "%.*s", (int)(name->length - strlen(".nc")),
                      buffer_text(name));
    return true;
}
