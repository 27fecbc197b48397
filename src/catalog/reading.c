#include "catalog/reading.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/text.h"
#include "deployment/record.h"
#include "ingest/published.h"
#include "netcdf/stored_file.h"

#include <math.h>
#include <string.h>

static const char *const text_attributes[ENTRY_TEXTS] = {[TEXT_TITLE] = "title",
                                                         [TEXT_INSTRUMENT] = "instrument",
                                                         [TEXT_PLATFORM] = "platform",
                                                         [TEXT_VERSION] = "pd0nc_version",
                                                         [TEXT_INSTITUTION] = "institution",
                                                         [TEXT_LICENSE] = "license",
                                                         [TEXT_DIGESTS] = "source_sha256",
                                                         [TEXT_OWNER] = OWNER_ATTRIBUTE};

/* Where the data gave none, the attribute is the user's, who may have typed it as text. */
static double number_of(const struct attributes *globals, const char *name)
{
    const struct attribute *attribute = attributes_find(globals, name);
    double value = NAN;
    if (attribute && attribute->type == VALUE_TEXT)
        return text_to_number(attribute->text, &value) ? value : (double)NAN;
    return attribute && attribute->count == 1 && isfinite(attribute->numbers[0])
               ? attribute->numbers[0]
               : (double)NAN;
}

static int64_t time_of(const struct attributes *globals, const char *name)
{
    const char *text = attributes_text(globals, name);
    return text ? calendar_parse(text) : NO_TIME;
}

static void read_times(const struct attributes *globals, struct entry_figures *figures)
{
    int64_t start = time_of(globals, "time_coverage_start");
    int64_t end = time_of(globals, "time_coverage_end");
    if (start != NO_TIME && end != NO_TIME && start <= end) {
        figures->start = start;
        figures->end = end;
    }
}

/* Rounded, so that the subtraction leaves no stray digits. */
static double signed_longitude(double longitude)
{
    return longitude > 180 ? round((longitude - 360) * 1e9) / 1e9 : longitude;
}

static void read_box(const struct attributes *globals, struct entry_figures *figures)
{
    struct geographic_box box = {
        number_of(globals, "geospatial_lat_min"), number_of(globals, "geospatial_lat_max"),
        number_of(globals, "geospatial_lon_min"), number_of(globals, "geospatial_lon_max")};
    if (!(box.south >= -90 && box.south <= box.north && box.north <= 90 && box.west >= -180 &&
          box.west <= 360 && box.east >= -180 && box.east <= 360))
        return;
    bool goes_round = box.east - box.west >= 360;
    box.west = goes_round ? -180 : signed_longitude(box.west);
    box.east = goes_round ? 180 : signed_longitude(box.east);
    figures->box = box;
}

static bool is_one_of(const struct attributes *globals, const char *name, const char *const *words)
{
    const char *text = attributes_text(globals, name);
    return !text || text_find(text, words) >= 0;
}

/* To a millimetre, as a published file's are often floats. */
static double depth_of(const struct attributes *globals, const char *name)
{
    return round(number_of(globals, name) * 1e3) / 1e3;
}

/* A user's own limits may be pressures or heights, which are no depths. */
static void read_depths(const struct attributes *globals, struct entry_figures *figures)
{
    static const char *const metres[] = {"m", "metre", "metres", "meter", "meters", NULL};
    if (!is_one_of(globals, "geospatial_vertical_units", metres) ||
        !is_one_of(globals, "geospatial_vertical_positive", (const char *[]){"down", NULL}))
        return;
    figures->shallowest = depth_of(globals, "geospatial_vertical_min");
    figures->deepest = depth_of(globals, "geospatial_vertical_max");
}

static void read_checks(const struct attributes *globals, struct entry_figures *figures)
{
    struct checks checks;
    record_checks(globals, &checks);
    for (enum check_id id = 0; id < CHECKS; id++) {
        figures->checks_made |= (uint32_t)checks.at[id].made << id;
        figures->checks_failed |= (uint32_t)checks.at[id].failed << id;
    }
}

static bool is_serial_number(double number)
{
    return number >= 1 && number <= UINT32_MAX && number == floor(number);
}

/* The recorded one, or else the attribute that users and centres give. False if memory is short. */
static bool take_serial_number(struct catalog_entry *entry, const struct attributes *globals,
                               double recorded)
{
    double number =
        is_serial_number(recorded) ? recorded : number_of(globals, "instrument_serial_number");
    if (!is_serial_number(number))
        return true;
    entry->texts[TEXT_SERIAL_NUMBER] = string_printf("%.0f", number);
    return entry->texts[TEXT_SERIAL_NUMBER];
}

static void add_error(struct catalog_entry *entry, const struct error *error)
{
    diagnostics_add(&entry->diagnostics, &(struct diagnostic){error->code, .text = error->message});
}

static enum reading read_header(struct catalog_entry *entry, const struct stored_file *file)
{
    const struct attributes *globals = &file->globals;
    struct entry_figures *figures = &entry->figures;
    struct error error;
    double serial_number = NAN;
    bool is_archive = stored_file_format(file) > 0;
    bool is_sound =
        !is_archive || stored_file_first_value(file, "serial_number", &serial_number, &error);
    bool ok = take_serial_number(entry, globals, is_sound ? serial_number : (double)NAN);
    for (enum entry_text id = 0; id < ENTRY_TEXTS; id++) {
        const char *text =
            text_attributes[id] ? attributes_text(globals, text_attributes[id]) : NULL;
        if (text) {
            entry->texts[id] = strdup(text);
            ok = ok && entry->texts[id];
        }
    }
    figures->kind = is_archive ? ENTRY_ARCHIVE : ENTRY_PUBLISHED;
    figures->ensembles = number_of(globals, "ensembles");
    figures->skipped_bytes = number_of(globals, "skipped_bytes");
    read_times(globals, figures);
    read_box(globals, figures);
    read_depths(globals, figures);
    read_checks(globals, figures);
    record_diagnostics(globals, NULL, &entry->diagnostics);
    if (!is_sound)
        add_error(entry, &error);
    if (!ok)
        return READ_NO_MEMORY;
    return is_sound ? READ_SOUND : READ_DAMAGED;
}

void entry_set_damaged(struct catalog_entry *entry, const struct error *error)
{
    entry->figures.kind = ENTRY_DAMAGED;
    add_error(entry, error);
}

/* One of a later format is listed with what this version can make of it. */
static enum reading read_refused(struct catalog_entry *entry, const struct stored_file *file,
                                 struct error *error)
{
    if (proves_foreign(file->path, error))
        return READ_FOREIGN;
    entry_set_damaged(entry, error);
    return error->code == DIAG_format_too_new ? read_header(entry, file) : READ_DAMAGED;
}

enum reading entry_read(struct catalog_entry *entry, const char *path)
{
    struct stored_file file;
    struct error error;
    struct stat status;
    if (stat(path, &status) == 0) {
        entry->figures.size = (double)status.st_size;
        entry->figures.modified = modified_at(&status);
    }
    enum reading reading = stored_file_open_globals(&file, path, &error)
                               ? read_header(entry, &file)
                               : read_refused(entry, &file, &error);
    stored_file_close(&file);
    return reading;
}
