#include "convert/recording.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/log.h"

#include <inttypes.h>
#include <stdlib.h>

bool recording_open(struct recording *recording, const char *const *paths, size_t count,
                    struct error *error)
{
    bool has_stdin = false;
    *recording = (struct recording){.sources = calloc(count, sizeof *recording->sources)};
    if (!recording->sources)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        bool is_stdin = strcmp(paths[i], "-") == 0;
        if (is_stdin && has_stdin)
            return FAIL(error, FAULT_USAGE, "standard input (-) can be read only once");
        has_stdin |= is_stdin;
        recording->count++;
        if (!source_open(&recording->sources[i], paths[i], error))
            return false;
        log_message(LOG_DETAIL, "%s: %" PRIu64 " bytes, %s", paths[i], recording->sources[i].size,
                    source_encoding(&recording->sources[i]));
    }
    return true;
}

bool recording_await_hashes(struct recording *recording, struct error *error)
{
    bool ok = !recording->hasher || hasher_finish(recording->hasher, recording->sources, error);
    hasher_free(recording->hasher);
    recording->hasher = NULL;
    return ok;
}

void recording_close(struct recording *recording)
{
    hasher_free(recording->hasher);
    for (size_t i = 0; i < recording->count; i++)
        source_close(&recording->sources[i]);
    free(recording->sources);
    track_free(recording->track);
    pd0_survey_free(&recording->survey);
    pd0_columns_free(&recording->columns);
    *recording = (struct recording){0};
}

bool recording_has_time_axis(const struct recording *recording)
{
    return recording->survey.invalid_clocks.count + recording->survey.clock_setbacks.count == 0;
}

void recording_describe_dispute(const struct recording *recording, struct buffer *out)
{
    int64_t lead = recording->survey.gps_lead;
    long long minutes = (llabs(lead) / TICKS_PER_SECOND + 30) / 60;
    buffer_printf(out, "%lld h %02lld min %s the GPS time of day in the NMEA messages",
                  minutes / 60, minutes % 60, lead < 0 ? "behind" : "ahead of");
}

bool recording_faces_up(const struct recording *recording, const struct deployment *deployment)
{
    if (deployment && deployment->orientation != ORIENTATION_AS_RECORDED)
        return deployment->orientation == ORIENTATION_UP;
    return 2 * recording->survey.facing_up > recording->survey.ensembles;
}

bool recording_check_undamaged(const struct recording *recording, struct error *error)
{
    for (size_t i = 0; i < recording->count; i++) {
        const struct pd0_source_survey *found = &recording->survey.sources[i];
        if (found->skipped_bytes > 0)
            return FAIL(error, FAULT_DATA,
                        "%s: is damaged from byte %" PRIu64 " on, which --strict refuses; without "
                        "it, the intact ensembles are converted",
                        recording->sources[i].path, found->skipped_runs.first.offset);
        if (recording->sources[i].gzip_damaged || recording->sources[i].dropped_lines > 0)
            return FAIL(error, FAULT_DATA,
                        "%s: cannot be unpacked or decoded in full, which --strict refuses",
                        recording->sources[i].path);
    }
    return true;
}

void recording_list_undecoded(const struct recording *recording, struct buffer *out)
{
    const size_t most = 32;
    const struct pd0_survey *survey = &recording->survey;
    for (size_t i = 0; i < LESSER(survey->undecoded_count, most); i++)
        buffer_printf(out, "%s0x%04X (%" PRIu64 ")", i > 0 ? ", " : "", survey->undecoded[i].id,
                      survey->undecoded[i].count);
    if (survey->undecoded_count > most)
        buffer_printf(out, " and %zu more", survey->undecoded_count - most);
}
