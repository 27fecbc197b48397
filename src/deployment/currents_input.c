#include "deployment/currents_input.h"

#include "input/stream.h"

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

struct recording_view recording_view_of(const struct recording *recording)
{
    return (struct recording_view){&recording->survey, &recording->columns, reread, recording,
                                   read_track};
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
