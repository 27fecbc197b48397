#include "deployment/currents_input.h"

#include "base/quantiles.h"
#include "input/stream.h"

#define STEPS_SAMPLED 1000

/* Seconds from 1970 that lie beyond any date, and still fit in ticks. */
#define ALL_TIME 1e12

/* The stream fails if a source is not as pass 1 saw it. */
static bool reread(const void *opaque, ensemble_visitor *visit, void *state, struct error *error)
{
    const struct recording *recording = opaque;
    struct stream *stream = stream_new(recording->sources, recording->count, STREAM_MEASURE);
    struct pd0_framer *framer = stream ? pd0_framer_new(stream_read, stream) : NULL;
    struct pd0_parser parser;
    struct pd0_piece piece;
    pd0_parser_start(&parser, &recording->survey.context);
    bool ok = framer || FAIL_MEMORY(error);
    while (ok && (ok = pd0_framer_next(framer, &piece, error)) && piece.kind != PD0_END) {
        struct pd0_ensemble ensemble;
        if (piece.kind != PD0_ENSEMBLE)
            continue;
        pd0_parse(&parser, piece.bytes, &ensemble);
        visit(state, &ensemble);
    }
    pd0_framer_free(framer);
    stream_free(stream);
    return ok;
}

static struct navigation read_track(const void *track, int64_t start, int64_t end)
{
    struct track_velocity found;
    if (!track_velocity(track, start, end, &found))
        return (struct navigation){NO_HORIZONTAL};
    return (struct navigation){horizontal_of((float)found.east, (float)found.north),
                               (float)found.uncertainty};
}

static struct series_outline outline(const struct track *track, enum series_kind kind,
                                     struct pd0_interval time)
{
    struct series_outline found = {NAN, NAN, NAN};
    size_t count = 0;
    const struct timed_value *values =
        track && time.least <= time.most
            ? track_values(track, kind, time.least, time.most, 0, &count)
            : NULL;
    /* The outer two may lie far off, so their ends of the recording stand in for them. */
    for (size_t i = 0; i < count; i++) {
        int64_t end = i == 0 ? time.least : time.most;
        double value =
            i == 0 || i + 1 == count ? track_value(track, kind, end, end) : values[i].value;
        found.least = fmin(found.least, value);
        found.most = fmax(found.most, value);
    }
    bool failed = false; /* fewer steps then serve */
    struct numbers steps = numbers_start(&failed);
    for (size_t i = 1; i < count; i += count / STEPS_SAMPLED + 1)
        numbers_add(&steps, (double)(values[i].time - values[i - 1].time) / TICKS_PER_SECOND);
    found.step = numbers_take_median(&steps);
    return found;
}

static double mean_heading(const void *track, int64_t start, int64_t end)
{
    return track_value(track, SERIES_HEADING, start, end);
}

static double mean_depth(const void *track, int64_t start, int64_t end)
{
    return track_value(track, SERIES_DEPTH, start, end);
}

static struct series_outline outline_headings(const void *track, struct pd0_interval time)
{
    return outline(track, SERIES_HEADING, time);
}

static struct series_outline outline_depths(const void *track, struct pd0_interval time)
{
    return outline(track, SERIES_DEPTH, time);
}

/* A boat turns about in half a minute, and a glider makes a shallow dive in five. */
static const struct series_reader headings = {"heading", 30, mean_heading, outline_headings};
static const struct series_reader depths = {"depth", 300, mean_depth, outline_depths};

static size_t count_fixes_before(const void *track, double seconds)
{
    return track_count_before(track,
                              llround(fmin(fmax(seconds, -ALL_TIME), ALL_TIME) * TICKS_PER_SECOND));
}

static struct timed_position fix_at(const void *track, size_t index)
{
    struct fix fix = track_fix_at(track, index);
    return (struct timed_position){(double)fix.time / TICKS_PER_SECOND, fix.latitude,
                                   fix.longitude};
}

static const struct fix_reader fixes = {count_fixes_before, fix_at};

struct recording_view recording_view_of(const struct recording *recording)
{
    return (struct recording_view){&recording->survey, &recording->columns, reread,  recording,
                                   read_track,         &headings,           &depths, &fixes};
}

struct currents_options currents_options_of(const struct deployment_facts *facts,
                                            const struct qc_settings *qc,
                                            const struct pd0_survey *survey)
{
    return (struct currents_options){
        .platform = facts->platform,
        .latitude = facts->latitude,
        .longitude = facts->longitude,
        .orientation_given = facts->orientation != ORIENTATION_AS_RECORDED,
        .facing_up = facts->orientation == ORIENTATION_UP,
        .declination = facts->magnetic_declination,
        .track_offset = (double)facts->track_offset / TICKS_PER_SECOND,
        .bin_mapping = facts->bin_mapping,
        .start = facts_time(facts, PERIOD_START, survey),
        .end = facts_time(facts, PERIOD_END, survey),
        .corrections = facts->corrections,
        .qc = qc ? *qc : (struct qc_settings){.off = {false}},
        .nominal_depth = facts->nominal_depth,
    };
}
