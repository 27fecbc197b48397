#include "track/track.h"

#include "base/calendar.h"
#include "base/place.h"
#include "base/text.h"
#include "track/fixes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_FILE (64 * MIB)
#define RADIANS_PER_DEGREE (M_PI / 180)

struct track {
    struct fix *fixes; /* in order of time, each time once */
    size_t count;
    int64_t max_gap;
    struct sha256_text digest;
};

static int by_time_and_line(const void *first, const void *second)
{
    const struct fix *a = first;
    const struct fix *b = second;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (a->line > b->line) - (a->line < b->line);
}

static bool put_in_order(struct track *track, const char *name, struct error *error)
{
    qsort(track->fixes, track->count, sizeof *track->fixes, by_time_and_line);
    size_t kept = 1;
    for (size_t i = 1; i < track->count; i++) {
        const struct fix *last = &track->fixes[kept - 1];
        const struct fix *fix = &track->fixes[i];
        char time[CALENDAR_TEXT_SIZE];
        if (fix->time != last->time)
            track->fixes[kept++] = *fix;
        else if (fix->latitude != last->latitude || fix->longitude != last->longitude)
            return FAIL_AT(error, (struct place){name, fix->line},
                           "line %zu gives another position for the same time, %s; remove one, "
                           "and check that the seconds were saved",
                           last->line, calendar_format(fix->time, time));
    }
    track->count = kept;
    return true;
}

static bool take_digest(struct track *track, struct error *error)
{
    struct sha256 *hash = sha256_new();
    if (!hash)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < track->count; i++) {
        const struct fix *fix = &track->fixes[i];
        const double values[] = {(double)fix->time, fix->latitude, fix->longitude};
        sha256_add(hash, values, sizeof values);
    }
    track->digest = sha256_finish(hash);
    sha256_free(hash);
    return true;
}

/* The columns that matter are ASCII, so notes in an unknown code page need not stop the work. */
static bool decode(struct buffer *text, const struct buffer *content, const char *name,
                   struct error *error)
{
    struct error first;
    if (text_decode(text, content, name, &first))
        return true;
    if (first.fault != FAULT_USAGE || memchr(content->data, 0, content->length)) {
        *error = first;
        return false;
    }
    struct buffer masked = {0};
    for (size_t i = 0; i < content->length; i++)
        buffer_put(&masked, content->data[i] < 0x80 ? content->data[i] : '?');
    text->length = 0;
    bool ok = masked.failed ? FAIL_MEMORY(error) : text_decode(text, &masked, name, error);
    buffer_free(&masked);
    return ok;
}

struct track *track_parse(const struct buffer *content, const char *name, int64_t max_gap,
                          struct error *error)
{
    struct track *track = calloc(1, sizeof *track);
    if (!track) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    struct buffer text = {0};
    struct buffer fixes = {0};
    bool ok = decode(&text, content, name, error);
    const char *decoded = buffer_text(&text);
    ok = ok && (text.failed ? FAIL_MEMORY(error) : fixes_read(&fixes, decoded, name, error));
    buffer_free(&text);
    track->fixes = (struct fix *)fixes.data;
    track->count = fixes.length / sizeof *track->fixes;
    track->max_gap = max_gap;
    if (ok && put_in_order(track, name, error) && take_digest(track, error))
        return track;
    track_free(track);
    return NULL;
}

struct track *track_adopt(struct buffer *fixes, int64_t max_gap, struct error *error)
{
    struct track *track = fixes->failed ? NULL : calloc(1, sizeof *track);
    if (!track) {
        buffer_free(fixes);
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    size_t count = fixes->length / sizeof *track->fixes;
    *track = (struct track){(struct fix *)fixes->data, 1, max_gap};
    *fixes = (struct buffer){0};
    for (size_t i = 0; i < count; i++)
        track->fixes[i].line = i;
    qsort(track->fixes, count, sizeof *track->fixes, by_time_and_line);
    for (size_t i = 1; i < count; i++)
        if (track->fixes[i].time != track->fixes[track->count - 1].time)
            track->fixes[track->count++] = track->fixes[i];
    if (take_digest(track, error))
        return track;
    track_free(track);
    return NULL;
}

struct track *track_load(const char *path, int64_t max_gap, struct error *error)
{
    struct buffer content = {0};
    struct track *track = NULL;
    if (text_read_file(&content, path, LARGEST_FILE, error))
        track = track_parse(&content, path, max_gap, error);
    buffer_free(&content);
    return track;
}

void track_free(struct track *track)
{
    if (track)
        free(track->fixes);
    free(track);
}

/* The short way round. */
static double degrees_east(const struct fix *from, const struct fix *to)
{
    return remainder(to->longitude - from->longitude, 360);
}

/* On the WGS 84 ellipsoid, with its radii of curvature midway between the fixes. */
static void set_velocity(struct track_point *point, const struct fix *from, const struct fix *to)
{
    const double semi_major_axis = 6378137;
    const double eccentricity_squared = 6.69437999014e-3;
    point->gap = to->time - from->time;
    point->east = point->north = NAN;
    if (point->gap == 0 || from->interpolated || to->interpolated)
        return;
    double latitude = (from->latitude + to->latitude) / 2 * RADIANS_PER_DEGREE;
    double squeeze = 1 - eccentricity_squared * sin(latitude) * sin(latitude);
    double prime_vertical = semi_major_axis / sqrt(squeeze);
    double meridian = prime_vertical * (1 - eccentricity_squared) / squeeze;
    double rate = RADIANS_PER_DEGREE * (double)TICKS_PER_SECOND / (double)point->gap;
    point->east = degrees_east(from, to) * rate * prime_vertical * cos(latitude);
    point->north = (to->latitude - from->latitude) * rate * meridian;
}

/* The last fix at or before `time`, or else the first. */
static size_t index_at(const struct track *track, int64_t time)
{
    size_t low = 0;
    size_t high = track->count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (track->fixes[middle].time <= time)
            low = middle;
        else
            high = middle;
    }
    return low;
}

static bool bridges_to_next(const struct track *track, size_t index)
{
    return index + 1 < track->count &&
           track->fixes[index + 1].time - track->fixes[index].time <= track->max_gap;
}

bool track_locate(const struct track *track, int64_t time, struct track_point *point)
{
    if (time < track->fixes[0].time)
        return false;
    size_t index = index_at(track, time);
    const struct fix *fix = &track->fixes[index];
    const struct fix *next = bridges_to_next(track, index) ? fix + 1 : fix;
    if (time > next->time)
        return false;
    *point = (struct track_point){fix->latitude, fix->longitude, .exact = time == fix->time};
    if (point->exact) {
        set_velocity(point, index > 0 && bridges_to_next(track, index - 1) ? fix - 1 : fix, next);
        return true;
    }
    set_velocity(point, fix, next);
    double part = (double)(time - fix->time) / (double)point->gap;
    point->latitude += part * (next->latitude - fix->latitude);
    point->longitude = remainder(fix->longitude + part * degrees_east(fix, next), 360);
    return true;
}

const struct fix *track_fixes(const struct track *track, int64_t start, int64_t end, size_t margin,
                              size_t *count)
{
    size_t first = index_at(track, start);
    size_t last = index_at(track, GREATER(start, end));
    first -= LESSER(first, margin);
    *count = LESSER(last + margin + 1, track->count) - first;
    return track->fixes + first;
}

struct sha256_text track_digest(const struct track *track)
{
    return track->digest;
}
