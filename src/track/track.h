/* A vehicle's positions over time, from a table, a log of NMEA sentences or GPX. */
#ifndef PD0NC_TRACK_TRACK_H
#define PD0NC_TRACK_TRACK_H

#include "base/buffer.h"
#include "base/digest.h"
#include "base/error.h"
#include "base/path_list.h"
#include "track/outliers.h"
#include "track/velocity.h"

struct track;

/* What is known of a track from outside its file. Any of it may be zero. */
struct track_setting {
    int64_t max_gap;     /* fixes further apart, in ticks, are not bridged */
    double top_speed;    /* m/s */
    span_function *span; /* called if the track is long, or its dates are in doubt */
    void *opaque;
    bool quiet;               /* no warning of the fixes that are left out */
    bool wants[SERIES_KINDS]; /* the headings and the depths are read only if asked for */
    const struct track_columns *columns;
    struct buffer *account; /* gets a line for each file, which says how it was read */
};

/* The files that a track is read from, one or more. Free them whatever the result. */
bool track_list_files(const struct path_list *paths, struct listed_files *files,
                      struct error *error);

/* Of a long track it holds only the fixes in and around the setting's span. NULL on error. */
struct track *track_read(const struct path_list *paths, const struct track_setting *setting,
                         struct error *error);

/* The same for a file that is already in memory; `name` is for messages. */
struct track *track_parse(const struct buffer *content, const char *name,
                          const struct track_setting *setting, struct error *error);

/* Checks a track as far as can be done without a recording, in silence, and gives a digest that
 * changes when its fixes do. For a short track without flaws, that is track_digest. */
bool track_fingerprint(const struct path_list *paths, const struct track_setting *setting,
                       struct sha256_text *digest, struct error *error);

/* The same for the fixes that archives have kept. It takes the buffer. Of fixes with
 * one time, the first counts. */
struct track *track_adopt(struct buffer *fixes, int64_t max_gap, struct error *error);
void track_free(struct track *track);

/* Takes the values of a settled series in place of the track's own. */
bool track_adopt_series(struct track *track, enum series_kind kind, struct track_series *series,
                        struct error *error);

/* In order of time, by the track's own clock. It may be empty. */
const struct track_series *track_series(const struct track *track, enum series_kind kind);

/* False for NULL, and for a track that has only headings or depths. */
bool track_has_fixes(const struct track *track);

/* The ticks by which its clock is ahead, at first 0. track_locate and track_velocity go by the
 * recording's clock, but a struct fix always has the track's own. */
void track_set_offset(struct track *track, int64_t offset);

struct track_point {
    double latitude, longitude; /* the longitude is within -180 to 180 */
};

/* False before the first fix, after the last, and within too long a gap. Any thread may call it. */
bool track_locate(const struct track *track, int64_t time, struct track_point *point);

/* The mean velocity from `start` to `end`, which are equal for a single ping. False if the fixes
 * there are missing, interpolated, or too far apart for so short a time. Any thread may call it. */
bool track_velocity(const struct track *track, int64_t start, int64_t end,
                    struct track_velocity *velocity);

/* The fixes from `start` to `end` by the track's own clock, and up to `margin` more on either side,
 * in order of time. */
const struct fix *track_fixes(const struct track *track, int64_t start, int64_t end, size_t margin,
                              size_t *count);

/* By the recording's clock: how many fixes come before a time, and one of them with its time. */
size_t track_count_before(const struct track *track, int64_t time);
struct fix track_fix_at(const struct track *track, size_t index);

/* As track_fixes, by the recording's clock, with the offset and without. It adds what is needed for
 * these fixes alone to give the same velocities from `start` to `end` as the whole track. */
const struct fix *track_fixes_to_keep(const struct track *track, int64_t start, int64_t end,
                                      size_t margin, size_t *count);

/* As series_mean, by the recording's clock. Any thread may call it. */
double track_value(const struct track *track, enum series_kind kind, int64_t start, int64_t end);

/* As series_around, by the recording's clock; with the offset and without, if there is a margin. */
const struct timed_value *track_values(const struct track *track, enum series_kind kind,
                                       int64_t start, int64_t end, size_t margin, size_t *count);

/* Of the fixes and the series, not of the way that they were saved. */
struct sha256_text track_digest(const struct track *track);

#endif
