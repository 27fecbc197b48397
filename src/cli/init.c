#include "base/calendar.h"
#include "cli/cli.h"
#include "convert/examine.h"
#include "metadata/template.h"

#define MOST_NAMES 3

static void write_template(const struct recording *recording, struct buffer *out)
{
    const struct pd0_survey *survey = &recording->survey;
    bool timed = survey->first_time != NO_TIME;
    char instrument[PD0_INSTRUMENT_TEXT_SIZE];
    char start[CALENDAR_TEXT_SIZE];
    char end[CALENDAR_TEXT_SIZE];
    struct buffer names = {0};
    for (size_t i = 0; i < LESSER(recording->count, MOST_NAMES); i++) {
        buffer_separate(&names, ", ");
        buffer_puts(&names, recording->sources[i].name);
    }
    if (recording->count > MOST_NAMES)
        buffer_printf(&names, " and %zu more", recording->count - MOST_NAMES);
    const struct template_facts facts = {
        .sources = buffer_text(&names),
        .instrument = pd0_describe_instrument(&survey->context.instrument, instrument),
        .start = timed ? calendar_format(survey->time.least, start) : NULL,
        .end = timed ? calendar_format(survey->time.most, end) : NULL,
        .facing_up = recording_faces_up(recording, NULL),
        .heading_bias = (double)survey->bias.most / 100,
        .has_positions = survey->positions > 0,
        .clock_is_utc = survey->vmdas_offsets > 0,
    };
    template_write(&facts, out);
    out->failed |= names.failed;
    buffer_free(&names);
}

static enum fault run(const struct call *call)
{
    struct error error;
    struct recording recording;
    struct buffer out = {0};
    bool ok = recording_open(&recording, call->operands, call->operand_count, &error) &&
              examine_recording(&recording, NULL, NO_HASHES, &error);
    if (ok)
        write_template(&recording, &out);
    ok = ok && print_buffer(&out, &error);
    recording_close(&recording);
    return conclude(ok, &error);
}

const struct command init_command = {
    .name = "init",
    .usage = "INPUT...",
    .summary = "print a metadata file to fill in",
    .details = "Prints a commented metadata file for the recording. It converts as it is, and\n"
               "claims nothing until you fill it in.",
    .examples = "  pd0nc init dive.pd0 > dive.yaml\n",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
