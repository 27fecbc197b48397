#include "track/track.h"

#include "base/calendar.h"
#include "base/earth.h"
#include "base/log.h"
#include "track/gathering.h"
#include "track/outliers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct track {
    struct fix *fixes; /* in order of time, each time once */
    size_t count;
    int64_t max_gap, offset;
    struct sha256_text digest;
    struct motion *motion;
    struct track_series series[SERIES_KINDS];
};

static int by_time_and_line(const void *first, const void *second)
{
    const struct fix *a = first;
    const struct fix *b = second;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    if (a->part != b->part)
        return a->part < b->part ? -1 : 1;
    return (a->line > b->line) - (a->line < b->line);
}

/* Most tracks are in order, and qsort takes memory of its own. */
static void sort_fixes(struct fix *all, size_t count)
{
    size_t sorted = 1;
    while (sorted < count && by_time_and_line(&all[sorted - 1], &all[sorted]) <= 0)
        sorted++;
    if (sorted < count)
        qsort(all, count, sizeof *all, by_time_and_line);
}

/* A receiver gives several fixes in a second, and a logger may save whole seconds. But a table
 * whose seconds were lost gives several in a minute, and those must not pass. */
static bool put_in_order(struct fixes *fixes, double top_speed)
{
    struct fix *all = fixes_all(fixes);
    size_t count = fixes_held(fixes);
    size_t kept = 1;
    sort_fixes(all, count);
    for (size_t i = 0; i < count; i++)
        parts_at(fixes->parts, all[i].part)->has_seconds |=
            all[i].time % (60 * TICKS_PER_SECOND) != 0;
    for (size_t i = 1; i < count; i++) {
        const struct fix *last = &all[kept - 1];
        const struct track_part *part = parts_at(fixes->parts, all[i].part);
        char time[CALENDAR_TEXT_SIZE];
        bool near = all[i].time == last->time && fix_reaches(last, &all[i], top_speed);
        bool same = all[i].latitude == last->latitude && all[i].longitude == last->longitude;
        if (all[i].time == last->time && all[i].part == last->part && part->is_table &&
            !part->has_seconds && !same)
            return FAIL_AT(fixes->error, DIAG_bad_track, fixes_place(fixes, &all[i]),
                           "line %zu gives another position for the same time, %s; remove one, "
                           "and check that the seconds were saved",
                           last->line, calendar_format(last->time, time));
        if (!near)
            all[kept++] = all[i];
    }
    fixes->list.length = kept * sizeof *all;
    return true;
}

static bool check_any_left(const struct fixes *fixes)
{
    struct buffer causes = {0};
    if (fixes_held(fixes) > 0)
        return true;
    fixes_describe_left_out(fixes, &causes);
    error_set(fixes->error, DIAG_bad_track, "%s: holds no fix with a position and a time%s%s",
              fixes->name, causes.length > 0 ? ", only " : "", buffer_text(&causes));
    buffer_free(&causes);
    return false;
}

static void warn_of_flaws(const struct fixes *fixes, struct place jump, double top_speed)
{
    fixes_warn(fixes);
    if (jump.line > 0)
        diagnose_fully((struct diagnostic){DIAG_track_jumps, jump.file, .line = jump.line},
                       "the track jumps faster than %g m/s, and too few of its fixes agree to "
                       "tell which are false, so all are kept; check them, and the platform",
                       top_speed);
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
    for (enum series_kind kind = 0; kind < SERIES_KINDS; kind++) {
        const struct buffer *values = &track->series[kind].list;
        if (values->length > 0) {
            sha256_add(hash, series_name(kind), strlen(series_name(kind)));
            sha256_add(hash, values->data, values->length);
        }
    }
    track->digest = sha256_finish(hash);
    sha256_free(hash);
    return true;
}

static bool drop_outliers(struct fixes *fixes, double top_speed, struct place *jump)
{
    if (fixes_held(fixes) == 0 && fixes_have_values(fixes))
        return true;
    drop_zero_fixes(fixes);
    if (!check_any_left(fixes) || !put_in_order(fixes, top_speed) ||
        !drop_jumps(fixes, top_speed, jump))
        return false;
    drop_stand_ins(fixes);
    return true;
}

static struct gathering start_gathering(const char *name, const struct track_setting *setting,
                                        struct track_parts *parts, struct error *error)
{
    struct gathering gathering = {{name, error, parts, .given = setting->columns}};
    *parts = (struct track_parts){setting->span, setting->opaque};
    memcpy(gathering.all.wants, setting->wants, sizeof setting->wants);
    return gathering;
}

static struct track *make_track(struct gathering *gathering, const struct track_setting *setting)
{
    struct fixes *fixes = &gathering->all;
    double top_speed = setting->top_speed > 0 ? setting->top_speed : TRACK_TOP_SPEED;
    struct place jump = {0};
    if (!gathering_finish(gathering) || !drop_outliers(fixes, top_speed, &jump))
        return NULL;
    if (!setting->quiet) {
        gathering_warn(gathering);
        warn_of_flaws(fixes, jump, top_speed);
    }
    if (setting->account)
        parts_describe(fixes->parts, setting->account);
    struct track *track = track_adopt(&fixes->list, setting->max_gap, fixes->error);
    for (enum series_kind kind = 0; track && kind < SERIES_KINDS; kind++) {
        if (fixes->wants[kind] &&
            !track_adopt_series(track, kind, &fixes->series[kind], fixes->error)) {
            track_free(track);
            track = NULL;
        }
    }
    return track;
}

struct track *track_parse(const struct buffer *content, const char *name,
                          const struct track_setting *setting, struct error *error)
{
    struct track_parts parts;
    struct gathering gathering = start_gathering(name, setting, &parts, error);
    struct track *track =
        gather_memory(&gathering, content) ? make_track(&gathering, setting) : NULL;
    gathering_free(&gathering);
    parts_free(&parts);
    return track;
}

bool track_adopt_series(struct track *track, enum series_kind kind, struct track_series *series,
                        struct error *error)
{
    series_free(&track->series[kind]);
    track->series[kind] = *series;
    *series = (struct track_series){0};
    series_sort(&track->series[kind], kind);
    return track->series[kind].list.failed ? FAIL_MEMORY(error) : take_digest(track, error);
}

const struct track_series *track_series(const struct track *track, enum series_kind kind)
{
    return &track->series[kind];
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
    *track = (struct track){(struct fix *)fixes->data, LESSER(count, 1), max_gap};
    *fixes = (struct buffer){0};
    for (size_t i = 0; i < count; i++) {
        track->fixes[i].part = 0;
        track->fixes[i].line = i;
    }
    sort_fixes(track->fixes, count);
    for (size_t i = 1; i < count; i++)
        if (track->fixes[i].time != track->fixes[track->count - 1].time)
            track->fixes[track->count++] = track->fixes[i];
    track->motion = motion_new(track->fixes, track->count, max_gap);
    if (track->motion ? take_digest(track, error) : FAIL_MEMORY(error))
        return track;
    track_free(track);
    return NULL;
}

bool track_list_files(const struct path_list *paths, struct listed_files *files,
                      struct error *error)
{
    return path_list_expand(paths, files, error) &&
           (files->count > 0 ||
            FAIL(error, DIAG_bad_path, "%s: matches no file", path_list_label(paths)));
}

struct track *track_read(const struct path_list *paths, const struct track_setting *setting,
                         struct error *error)
{
    struct listed_files files;
    struct track_parts parts;
    struct gathering gathering = start_gathering(path_list_label(paths), setting, &parts, error);
    struct track *track = track_list_files(paths, &files, error) && gather_files(&gathering, &files)
                              ? make_track(&gathering, setting)
                              : NULL;
    if (track && files.unmatched && !setting->quiet)
        diagnose_fully(
            (struct diagnostic){DIAG_track_file_skipped, files.unmatched, .topic = "unmatched"},
            "matches no file");
    listed_files_free(&files);
    gathering_free(&gathering);
    parts_free(&parts);
    return track;
}

/* That of the screened fixes, if all could be held and dated; else of the fixes as they came. */
static bool take_fingerprint(struct gathering *gathering, const struct track_setting *setting,
                             struct sha256_text *digest)
{
    struct track_parts *parts = gathering->all.parts;
    struct track *track = make_track(gathering, setting);
    if (!track && !parts->is_undecided)
        return false;
    /* Earlier releases took the file's own hash for these, and the outputs need not be rebuilt. */
    if (!track && parts_count(parts) == 1)
        *digest = gathering->sha256;
    else if (!track || parts->is_undecided || parts->is_thinned)
        *digest = sha256_finish(parts->hash);
    else
        *digest = track->digest;
    track_free(track);
    return true;
}

bool track_fingerprint(const struct path_list *paths, const struct track_setting *setting,
                       struct sha256_text *digest, struct error *error)
{
    struct listed_files files = {0};
    struct track_parts parts;
    struct error failure = {0};
    struct track_setting quiet = *setting;
    quiet.quiet = true;
    struct gathering gathering = start_gathering(path_list_label(paths), &quiet, &parts, &failure);
    parts.hash = sha256_new();
    bool ok = (parts.hash || FAIL_MEMORY(&failure)) && track_list_files(paths, &files, &failure) &&
              gather_files(&gathering, &files) && take_fingerprint(&gathering, &quiet, digest);
    if (!ok)
        *error = failure;
    sha256_free(parts.hash);
    listed_files_free(&files);
    gathering_free(&gathering);
    parts_free(&parts);
    return ok;
}

void track_free(struct track *track)
{
    if (!track)
        return;
    motion_free(track->motion);
    for (enum series_kind kind = 0; kind < SERIES_KINDS; kind++)
        series_free(&track->series[kind]);
    free(track->fixes);
    free(track);
}

bool track_has_fixes(const struct track *track)
{
    return track && track->count > 0;
}

void track_set_offset(struct track *track, int64_t offset)
{
    track->offset = offset;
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

bool track_locate(const struct track *track, int64_t time, struct track_point *point)
{
    if (track->count == 0 || time < track->fixes[0].time - track->offset ||
        time > track->fixes[track->count - 1].time - track->offset)
        return false;
    time += track->offset;
    const struct fix *fix = &track->fixes[index_at(track, time)];
    if (time == fix->time) {
        *point = (struct track_point){fix->latitude, fix->longitude};
        return true;
    }
    const struct fix *next = fix + 1;
    if (next->time - fix->time > track->max_gap)
        return false;
    double part = (double)(time - fix->time) / (double)(next->time - fix->time);
    double eastward = earth_wrap(next->longitude - fix->longitude); /* the short way round */
    *point = (struct track_point){fix->latitude + part * (next->latitude - fix->latitude),
                                  earth_wrap(fix->longitude + part * eastward)};
    return true;
}

bool track_velocity(const struct track *track, int64_t start, int64_t end,
                    struct track_velocity *velocity)
{
    if (track->count == 0 || start == NO_TIME || end == NO_TIME ||
        !motion_velocity(track->motion, start + track->offset, end + track->offset, velocity))
        return false;
    velocity->first -= track->offset;
    velocity->last -= track->offset;
    return true;
}

const struct fix *track_fixes(const struct track *track, int64_t start, int64_t end, size_t margin,
                              size_t *count)
{
    size_t first = index_at(track, start);
    size_t last = index_at(track, GREATER(start, end));
    first -= LESSER(first, margin);
    *count = LESSER(last + margin + 1, track->count) - first;
    return *count > 0 ? track->fixes + first : NULL;
}

size_t track_count_before(const struct track *track, int64_t time)
{
    size_t index = index_at(track, time + track->offset);
    return index + (track->count > 0 && track->fixes[index].time < time + track->offset);
}

struct fix track_fix_at(const struct track *track, size_t index)
{
    struct fix fix = track->fixes[index];
    fix.time -= track->offset;
    return fix;
}

const struct fix *track_fixes_to_keep(const struct track *track, int64_t start, int64_t end,
                                      size_t margin, size_t *count)
{
    start += LESSER(track->offset, 0);
    end += GREATER(track->offset, 0);
    const struct fix *near = track_fixes(track, start, end, margin, count);
    if (!near)
        return NULL;
    motion_reach(track->motion, &start, &end);
    return track_fixes(track, LESSER(start, near->time), GREATER(end, near[*count - 1].time), 0,
                       count);
}

double track_value(const struct track *track, enum series_kind kind, int64_t start, int64_t end)
{
    return series_mean(&track->series[kind], kind, start + track->offset, end + track->offset,
                       track->max_gap);
}

const struct timed_value *track_values(const struct track *track, enum series_kind kind,
                                       int64_t start, int64_t end, size_t margin, size_t *count)
{
    int64_t other = margin > 0 ? 0 : track->offset;
    return series_around(&track->series[kind], start + LESSER(track->offset, other),
                         end + GREATER(track->offset, other), margin, count);
}

struct sha256_text track_digest(const struct track *track)
{
    return track->digest;
}
