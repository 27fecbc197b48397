#include "publish/globals.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/log.h"
#include "base/text.h"
#include "deployment/coverage.h"
#include "deployment/provenance.h"
#include "publish/placeholders.h"
#include "publish/steps.h"

static void copy(struct attributes *to, const struct attributes *from, const char *name)
{
    const struct attribute *attribute = attributes_find(from, name);
    if (attribute)
        attributes_set(to, attribute);
}

static void add_prescribed(struct header *header)
{
    const struct centre *centre = header->product->publication->centre;
    const struct attributes *wanted = &header->product->form->attributes;
    struct attributes filled = {0};
    for (size_t i = 0; i < attributes_count(wanted); i++)
        placeholders_set(&filled, attributes_at(wanted, i), &header->values);
    for (size_t i = 0; i < attributes_count(&filled); i++) {
        const struct attribute *attribute = attributes_at(&filled, i);
        const char *given = attributes_text(&header->globals, attribute->name);
        if (given && attribute->text && strcmp(given, attribute->text) != 0)
            diagnose_fully((struct diagnostic){DIAG_attribute_not_used, .topic = attribute->name},
                           "the metadata's %s is not used: the %s profile prescribes '%s'",
                           attribute->name, centre->name, attribute->text);
    }
    attributes_set_all(&header->globals, &filled);
    attributes_free(&filled);
    for (size_t i = 0; i < attributes_count(&centre->defaults); i++) {
        const struct attribute *attribute = attributes_at(&centre->defaults, i);
        if (!attributes_find(&header->globals, attribute->name))
            placeholders_set(&header->globals, attribute, &header->values);
    }
}

static void add_description(struct header *header)
{
    static const char *const as_archived[] = {"instrument", "source", "standard_name_vocabulary"};
    const struct attributes *archived = &header->product->layout.schema.globals;
    struct attributes *globals = &header->globals;
    attributes_set_default(globals, "Conventions", "CF-1.6");
    for (size_t i = 0; i < COUNT_OF(as_archived); i++)
        attributes_set_default(globals, as_archived[i], attributes_text(archived, as_archived[i]));
    attributes_set_default(globals, "title", attributes_text(archived, "title"));
    attributes_set_default(globals, "processing_level",
                           "Currents by true north, screened by automatic quality tests");
}

static void add_time_coverage(struct header *header)
{
    const struct product *product = header->product;
    const struct yield *yield = header->yield;
    struct attributes *globals = &header->globals;
    char text[CALENDAR_TEXT_SIZE];
    int64_t duration = (int64_t)(yield->time.most - yield->time.least);
    int64_t step = product_is_averaged(product) ? product->settings->average
                                                : product->layout.recording->survey.usual_step;
    if (step == AVERAGE_BURSTS && yield->strips > 1)
        step = duration / (int64_t)(yield->strips - 1);
    copy(globals, &header->values, "time_coverage_start");
    copy(globals, &header->values, "time_coverage_end");
    attributes_set_text(globals, "time_coverage_duration",
                        calendar_format_duration(duration, text));
    if (step > 0)
        attributes_set_text(globals, "time_coverage_resolution",
                            calendar_format_duration(step, text));
}

static struct span vertical_span(const struct header *header)
{
    const struct product *product = header->product;
    uint32_t last = header->first_level + (uint32_t)header->lengths[EXTENT_LEVEL] - 1;
    struct span depth = header->yield->instrument_depth;
    if (product->gridded)
        return (struct span){grid_depth(&product->grid, header->first_level),
                             grid_depth(&product->grid, last)};
    if (product->moving)
        return header->yield->cell_depth;
    return depth.least <= depth.most
               ? depth
               : (struct span){product->nominal_depth, product->nominal_depth};
}

static void add_space_coverage(struct header *header)
{
    const struct yield *yield = header->yield;
    struct attributes *globals = &header->globals;
    struct span east = yield->longitude;
    struct span turned = yield->turned_longitude;
    struct span depth = vertical_span(header);
    if (east.least < 0 && east.most > 0 && turned.most - turned.least < east.most - east.least)
        east = (struct span){turned.least, turned.most - 360};
    coverage_set_box(globals, (struct geographic_box){yield->latitude.least, yield->latitude.most,
                                                      east.least, east.most});
    if (!(depth.least <= depth.most))
        return;
    attributes_set_number(globals, "geospatial_vertical_min", VALUE_DOUBLE, depth.least);
    attributes_set_number(globals, "geospatial_vertical_max", VALUE_DOUBLE, depth.most);
    attributes_set_text(globals, "geospatial_vertical_units", "m");
    attributes_set_text(globals, "geospatial_vertical_positive", "down");
    attributes_set_default(globals, "geospatial_bounds_vertical_crs", "EPSG:5831");
}

/* Version 8 of RFC 9562, from a hash of all that decides the file's content and of its date. */
static void add_uuid(struct attributes *globals)
{
    static const char *const parts[] = {"source_pd0_sha256",  "pd0nc_metadata",
                                        "pd0nc_track_sha256", "pd0nc_profile_sha256",
                                        "pd0nc_version",      "date_created"};
    struct buffer seed = {0};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const char *text = attributes_text(globals, parts[i]);
        buffer_printf(&seed, "%s\n", text ? text : "");
    }
    struct sha256_text digest = sha256_of(seed.data, seed.length);
    const char *hex = digest.hex;
    attributes_printf(globals, "uuid", "%.8s-%.4s-8%.3s-%c%.3s-%.12s", hex, hex + 8, hex + 13,
                      "89ab"[hex[16] & 3], hex + 17, hex + 20);
    globals->items.failed |= seed.failed;
    buffer_free(&seed);
}

static void add_archives(const struct recording *recording, struct attributes *globals)
{
    struct buffer names = {0};
    for (size_t i = 0; i < recording->archive_count; i++) {
        buffer_separate(&names, "\n");
        text_put_printable(&names, path_base(recording->archives[i].path));
    }
    attributes_take_text(globals, "source_archives", &names);
}

static void add_provenance(struct header *header)
{
    static const char *const as_archived[] = {
        "history",       "date_created",   "date_modified",     "date_metadata_modified",
        "pd0nc_version", "pd0nc_metadata", "pd0nc_track_sha256"};
    const struct product *product = header->product;
    const struct centre *centre = product->publication->centre;

    struct attributes *globals = &header->globals;
    struct buffer text = {0};

    attributes_set_all(globals, &product->layout.currents.globals);
    describe_steps(product, header->yield, &text);
    attributes_take_text(globals, "processing_steps", &text);
    add_sources(product->layout.recording, globals);
    add_archives(product->layout.recording, globals);
    for (size_t i = 0; i < COUNT_OF(as_archived); i++)
        copy(globals, &product->layout.schema.globals, as_archived[i]);
    attributes_set_text(globals, PUBLISHED_ATTRIBUTE, centre->name);
    attributes_set_text(globals, "pd0nc_profile_sha256", centre->digest.hex);
    attributes_set_text(globals, "pd0nc_shape", shape_names[product->form->shape]);
    add_uuid(globals);
}

void header_add_globals(struct header *header)
{
    const struct product *product = header->product;
    attributes_set_all(&header->globals, &product->metadata.globals);
    attributes_set_all(&header->globals, &product->values);
    add_prescribed(header);
    add_description(header);
    add_time_coverage(header);
    add_space_coverage(header);
    add_provenance(header);
    if (product->publication->extra)
        attributes_set_all(&header->globals, product->publication->extra);
}
