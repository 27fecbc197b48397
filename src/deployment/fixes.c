#include "deployment/fixes.h"

#include "base/log.h"
#include "deployment/first_pass.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* About a decimetre. */
#define SAME_PLACE_DEGREES 1e-6

/* In m/s. Each allows for the strongest current, and for being towed or carried in a boat. */
static double top_speed(enum platform platform)
{
    if (platform == PLATFORM_UNKNOWN || platform == PLATFORM_VESSEL)
        return TRACK_TOP_SPEED;
    return platform == PLATFORM_GLIDER ? 5 : 10;
}

/* Costs a pass of its own, since the first needs the track. */
static bool find_span(void *opaque, int64_t *first, int64_t *last, struct error *error)
{
    struct recording *recording = opaque;
    struct pd0_survey survey = {0};
    bool ok = first_pass(&survey, recording->sources, recording->count, &(struct pd0_context){0},
                         STREAM_MEASURE, error);
    if (ok && survey.time.least <= survey.time.most) {
        *first = survey.time.least;
        *last = survey.time.most;
    }
    pd0_survey_free(&survey);
    return ok;
}

struct track *fixes_read(struct recording *recording, const struct deployment_facts *facts,
                         bool quiet, struct error *error)
{
    const struct track_setting setting = {facts->track_max_gap, top_speed(facts->platform),
                                          find_span, recording, quiet};
    return track_read(facts->track, &setting, error);
}

/* Positions give the platform's velocity only where they did before, and never its course. */
static void note_stand_ins(struct deployment *deployment, const struct input_archive *archive)
{
    if (!archive->unpacked.facts.has_positions_only ||
        !schema_find(&archive->unpacked.schema, "current_east"))
        return;
    deployment->losses |= LOSS_FIXES;
    diagnose(DIAG_fixes_not_kept, archive->path,
             "kept its positions but not its track's fixes, so the currents and the course check "
             "are weaker than from the track; name that with -m, or keep this file");
}

bool fixes_inherit(struct deployment *deployment, struct error *error)
{
    struct deployment_facts *facts = &deployment->metadata.facts;
    struct recording *recording = &deployment->recording;
    struct buffer fixes = {0};
    if (!facts->track_inherited)
        return true;
    for (size_t i = 0; i < recording->archive_count; i++) {
        struct buffer *own = &recording->archives[i].unpacked.fixes;
        buffer_append(&fixes, own->data, own->length);
        buffer_free(own);
        note_stand_ins(deployment, &recording->archives[i]);
    }
    if (fixes.length > 0 || fixes.failed) {
        recording->track = track_adopt(&fixes, facts->track_max_gap, error);
        return recording->track;
    }
    diagnose(DIAG_track_not_kept, recording->archives[0].path,
             "its track gave no position, and was not kept; name the file again with -m if "
             "it should");
    buffer_free(&fixes);
    free(facts->track);
    facts->track = NULL;
    return true;
}

/* How a file's track stands to the fixes that an archive kept. */
struct overlap {
    bool agrees;
    bool is_wider;   /* they reach beyond it */
    uint64_t needed; /* those at which it lacks a position that the archive had */
};

static struct overlap find_overlap(const struct track *track, const struct unpacked *kept)
{
    const struct fix *fixes = (const struct fix *)kept->fixes.data;
    struct overlap overlap = {.agrees = true};
    struct track_point point;
    size_t count = 0;
    const struct fix *own = track ? track_fixes(track, INT64_MIN, INT64_MAX, 0, &count) : NULL;
    for (size_t i = 0; i < kept->fixes.length / sizeof *fixes; i++) {
        const struct fix *fix = &fixes[i];
        bool is_outside = !own || fix->time < own[0].time || fix->time > own[count - 1].time;
        bool is_located = !is_outside && track_locate(track, fix->time, &point);
        overlap.is_wider |= is_outside;
        overlap.needed += !is_located && fix->time >= kept->facts.first_position &&
                          fix->time <= kept->facts.last_position;
        overlap.agrees &=
            is_outside ||
            (is_located && fabs(point.latitude - fix->latitude) < SAME_PLACE_DEGREES &&
             fabs(remainder(point.longitude - fix->longitude, 360)) < SAME_PLACE_DEGREES);
    }
    /* Those positions may lie between fixes that are before and after the recording. */
    if (overlap.needed == 0 && kept->facts.first_position <= kept->facts.last_position)
        overlap.needed = !track || !track_locate(track, kept->facts.first_position, &point) ||
                         !track_locate(track, kept->facts.last_position, &point);
    return overlap;
}

static struct track *join(const struct track *track, const struct buffer *kept, int64_t max_gap,
                          struct error *error)
{
    const struct fix *fixes = (const struct fix *)kept->data;
    struct buffer all = {0};
    size_t count = 0;
    const struct fix *own = track ? track_fixes(track, INT64_MIN, INT64_MAX, 0, &count) : NULL;
    buffer_append(&all, own, count * sizeof *own);
    for (size_t i = 0; i < kept->length / sizeof *fixes; i++)
        if (!own || fixes[i].time < own[0].time || fixes[i].time > own[count - 1].time)
            buffer_append(&all, &fixes[i], sizeof *fixes);
    return track_adopt(&all, max_gap, error);
}

/* As it is for a while after it has been rotated. */
static bool is_missing_or_empty(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? S_ISREG(status.st_mode) && status.st_size == 0
                                    : errno == ENOENT;
}

bool fixes_restore(struct deployment *deployment, struct input_archive *archive,
                   struct error *error)
{
    const struct deployment_facts *facts = &deployment->metadata.facts;
    struct recording *recording = &deployment->recording;
    struct error cause;
    if (!facts->track || facts->track_inherited || archive->unpacked.fixes.length == 0)
        return true;
    /* Whatever is wrong with the file is told when it is read for pass 1. */
    struct track *track = recording->track;
    if (!track && !is_missing_or_empty(facts->track) &&
        !(track = fixes_read(recording, facts, true, &cause))) {
        if (cause.fault == FAULT_SYSTEM)
            *error = cause;
        return cause.fault != FAULT_SYSTEM;
    }
    struct overlap overlap = find_overlap(track, &archive->unpacked);
    bool joins = overlap.agrees && overlap.is_wider;
    bool is_ours = track != recording->track;
    if (is_ours && overlap.agrees && overlap.needed == 0)
        archive->track = facts->track;
    /* Pass 1 will not read the file, so its flaws are told here. */
    if (joins && is_ours)
        track_free(fixes_read(recording, facts, false, &cause));
    if (joins)
        recording->track = join(track, &archive->unpacked.fixes, facts->track_max_gap, error);
    if (joins || is_ours)
        track_free(track);
    if (joins && !recording->track)
        return false;
    if (joins && overlap.needed > 0) {
        diagnose_fully((struct diagnostic){DIAG_track_shortened, facts->track, overlap.needed},
                       "no longer covers all of the recording, so the fixes that the earlier "
                       "archive kept are used for the rest");
        note_stand_ins(deployment, archive);
        overlap = find_overlap(recording->track, &archive->unpacked);
    }
    if (overlap.needed > 0)
        deployment_lose(deployment, LOSS_FIXES, "positions that the track no longer gives");
    return true;
}
