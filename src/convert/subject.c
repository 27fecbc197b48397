#include "convert/subject.h"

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

struct subject subject_of(const struct recording *recording)
{
    return (struct subject){&recording->survey, &recording->columns, reread, recording};
}

struct currents_options options_of(const struct deployment *deployment,
                                   const struct qc_settings *qc, const struct pd0_survey *survey)
{
    return (struct currents_options){
        .platform = deployment->platform,
        .latitude = deployment->latitude,
        .longitude = deployment->longitude,
        .orientation_given = deployment->orientation != ORIENTATION_AS_RECORDED,
        .facing_up = deployment->orientation == ORIENTATION_UP,
        .declination = deployment->magnetic_declination,
        .bin_mapping = deployment->bin_mapping,
        .start = deployment_time(deployment, PERIOD_START, survey),
        .end = deployment_time(deployment, PERIOD_END, survey),
        .corrections = deployment->corrections,
        .qc = qc ? *qc : (struct qc_settings){.off = {false}},
    };
}
