#include "deployment/findings.h"

#include "base/calendar.h"
#include "base/earth.h"
#include "base/log.h"
#include "currents/checks/clock.h"

#include <inttypes.h>
#include <stdlib.h>

/* Past this many files with the same trouble, the rest are only counted. */
#define MOST_FILES_NAMED 5

static void warn_of_damage(const struct source *source, const struct pd0_source_survey *found)
{
    static const char *const causes[] = {
        [PD0_NO_HEADER] = "not an ensemble",
        [PD0_CUT_SHORT] = "an ensemble that is cut short",
        [PD0_BAD_CHECKSUM] = "a wrong checksum",
        [PD0_NO_SENSE] = "a good checksum on a frame that makes no sense",
    };
    bool wrapped = strcmp(source_encoding(source), "binary") != 0;
    if (!source->holds_frames && found->ensembles == 0 && found->skipped_bytes == source->pd0_size)
        diagnose(DIAG_source_without_ensembles, source->path,
                 "holds no PD0 ensemble; it seems to be %s", source_guess(source).words);
    else if (found->skipped_bytes > 0)
        diagnose_fully((struct diagnostic){DIAG_bytes_skipped, source->path, found->skipped_bytes},
                       "skipped %" PRIu64 " byte%s in %" PRIu64 " place%s, first at byte %" PRIu64
                       "%s (%s); every intact ensemble is kept",
                       found->skipped_bytes, plural(found->skipped_bytes),
                       found->skipped_runs.count, plural(found->skipped_runs.count),
                       found->skipped_runs.first.offset, wrapped ? " of the PD0 in it" : "",
                       causes[found->first_damage]);
    if (found->skipped_bytes > 0 && source->encoding == ENCODING_BINARY &&
        source_also_holds_text(source))
        diagnose_fully((struct diagnostic){DIAG_mixed_encodings, source->path, .topic = "binary"},
                       "the skipped bytes hold ensembles in hexadecimal or PD15, which are not "
                       "decoded beside binary ones; split the file by encoding");
    if (source->dropped_lines > 0)
        diagnose_fully(
            (struct diagnostic){DIAG_mixed_encodings, source->path, source->dropped_lines},
            "passed over %" PRIu64 " line%s like data, but not readable as %s; "
            "split the file if it mixes encodings",
            source->dropped_lines, source->dropped_lines == 1 ? " that looks" : "s that look",
            source->encoding == ENCODING_HEX ? "hexadecimal" : "PD15");
    if (source->packing_damaged)
        diagnose(DIAG_packing_cut_short, source->file,
                 "the packed data is cut short or followed by something else; what it "
                 "unpacks to is kept, but fetch the file again if you can");
}

static void warn_of_sources(const struct recording *recording)
{
    size_t damaged = 0;
    for (size_t i = 0; i < recording->count; i++) {
        const struct source *source = &recording->sources[i];
        const struct pd0_source_survey *found = &recording->survey.sources[i];
        if ((found->skipped_bytes > 0 || source->packing_damaged || source->dropped_lines > 0 ||
             source->pd0_size == 0) &&
            ++damaged <= MOST_FILES_NAMED)
            warn_of_damage(source, found);
    }
    if (damaged > MOST_FILES_NAMED)
        diagnose_fully(
            (struct diagnostic){DIAG_more_inputs_damaged, .count = damaged - MOST_FILES_NAMED},
            "%zu more inputs are damaged, for %" PRIu64 " skipped bytes in all; "
            "'pd0nc info --json' lists them",
            damaged - MOST_FILES_NAMED, recording->survey.skipped_bytes);
}

static void warn_of_order(const struct recording *recording)
{
    const struct pd0_source_survey *found = recording->survey.sources;
    size_t before = SIZE_MAX;
    size_t misplaced = 0;
    for (size_t i = 0; i < recording->count; i++) {
        char start[CALENDAR_TEXT_SIZE];
        char end[CALENDAR_TEXT_SIZE];
        if (found[i].time.least > found[i].time.most)
            continue;
        if (before != SIZE_MAX && found[i].time.least <= found[before].time.most &&
            ++misplaced <= MOST_FILES_NAMED)
            diagnose(DIAG_inputs_out_of_order, recording->sources[i].path,
                     "starts at %s, but %s, given before it, runs to %s: they %s; ensembles stay "
                     "in the order given",
                     calendar_format(found[i].time.least, start), recording->sources[before].name,
                     calendar_format(found[before].time.most, end),
                     found[i].time.most < found[before].time.least ? "are out of order"
                                                                   : "overlap");
        before = i;
    }
    if (misplaced > MOST_FILES_NAMED)
        diagnose_fully(
            (struct diagnostic){DIAG_inputs_out_of_order, .count = misplaced - MOST_FILES_NAMED},
            "%zu more inputs overlap or are out of order", misplaced - MOST_FILES_NAMED);
}

static void warn_of_tally(const struct recording *recording, enum diagnostic_code code,
                          struct pd0_tally tally, const char *what, const char *consequence)
{
    if (tally.count > 0)
        diagnose_fully(
            (struct diagnostic){code, recording->sources[tally.first.source].path, tally.count},
            "%s in %" PRIu64 " ensemble%s, first at byte %" PRIu64 "; %s", what, tally.count,
            plural(tally.count), tally.first.offset, consequence);
}

static void warn_of_ensembles(const struct recording *recording)
{
    const struct pd0_survey *survey = &recording->survey;
    const char *fallback = "the dimension is 'ensemble', and time is an auxiliary coordinate";
    warn_of_tally(recording, DIAG_clock_runs_back, survey->clock_setbacks,
                  "the clock repeats or runs back", fallback);
    warn_of_tally(recording, DIAG_clock_invalid, survey->invalid_clocks,
                  "the clock is invalid or absent", fallback);
    warn_of_tally(recording, DIAG_clock_wild, survey->wild_clocks,
                  "the clock leaps far from the other ensembles' times",
                  "such a time is kept as recorded, but is no part of the time coverage");
    warn_of_tally(recording, DIAG_block_outside_frame, survey->stray_offsets,
                  "a block offset points outside the frame", "those blocks are missing");
    warn_of_tally(recording, DIAG_profile_short, survey->short_profiles,
                  "a profile has fewer cells than its leader says", "the other cells are missing");
    warn_of_tally(recording, DIAG_profile_not_decoded, survey->odd_profiles,
                  "a profile has other than four values in a cell", "it is not decoded");
    warn_of_tally(recording, DIAG_leader_too_long, survey->runaway_leaders,
                  "the variable leader is too long to believe",
                  "only its number and clock are decoded");
    warn_of_tally(recording, DIAG_leader_missing, survey->without_leader,
                  "the fixed leader is absent or too short",
                  survey->without_leader.count < survey->ensembles
                      ? "the cells and frame of the last one, or else the first, are assumed"
                      : "ranges and whatever else depends on it are missing");
    if (survey->other_instrument.count > 0) {
        char other[PD0_INSTRUMENT_TEXT_SIZE];
        char usual[PD0_INSTRUMENT_TEXT_SIZE];
        struct buffer what = {0};
        buffer_printf(&what, "the instrument is not %s but %s",
                      pd0_describe_instrument(&survey->context.instrument, usual),
                      pd0_describe_instrument(&survey->other, other));
        warn_of_tally(recording, DIAG_instrument_changes, survey->other_instrument,
                      buffer_text(&what), "split the file if it holds two deployments");
        buffer_free(&what);
    }
}

static void warn_of_clock(const struct recording *recording)
{
    bool failed = false; /* the survey has a figure to fall back on */
    if (!pd0_survey_clock_is_disputed(&recording->survey))
        return;
    const struct check check = check_clock_alone(&recording->survey, &failed);
    check_diagnose(CHECK_clock, &check, recording->sources[0].path, NULL);
}

static void note_shapes(const struct recording *recording)
{
    const struct pd0_survey *survey = &recording->survey;
    const char *path = recording->sources[0].path;
    uint64_t turned = LESSER(survey->facing_up, survey->ensembles - survey->facing_up);
    for (enum pd0_axis axis = PD0_MAIN_AXIS; axis < PD0_AXES; axis++) {
        const char *prefix = pd0_axis_sources[axis].prefix;
        if (survey->axes[axis].length.most > 0 && !survey->axes[axis].steady)
            diagnose(DIAG_cells_change, path,
                     "the cells change, so the dimension is '%scell' and %srange is an "
                     "auxiliary coordinate",
                     prefix, prefix);
    }
    if (turned > 0)
        diagnose_fully((struct diagnostic){DIAG_head_turns_over, path, turned},
                       "the instrument faces the other way in %" PRIu64 " of %" PRIu64
                       " ensembles; system_configuration tells which",
                       turned, survey->ensembles);
    if (survey->undecoded_count > 0) {
        struct buffer list = {0};
        recording_list_undecoded(recording, &list);
        diagnose(DIAG_blocks_not_decoded, path, "unknown or repeated blocks, not decoded: %s",
                 buffer_text(&list));
        buffer_free(&list);
    }
}

static void warn_of_waves(const struct recording *recording)
{
    const struct pd0_wave_survey *waves = &recording->survey.waves;
    const char *path = recording->sources[0].path;
    if (waves->untimed > 0)
        diagnose_fully(
            (struct diagnostic){DIAG_waves_without_time, path, waves->untimed},
            "%" PRIu64 " of %" PRIu64 " waves samples have no time, as the start of their "
            "burst is lost, in doubt, or has an invalid clock%s",
            waves->untimed, waves->rows[PD0_BY_SAMPLE],
            pd0_wave_cells_are_assumed(waves) ? "; the cells of the other bursts are assumed" : "");
    if (waves->undecoded > 0)
        diagnose_fully((struct diagnostic){DIAG_waves_not_decoded, path, waves->undecoded},
                       "%" PRIu64
                       " block%s of the waves packets, unknown or out of place, not decoded",
                       waves->undecoded, plural(waves->undecoded));
}

void warn_of_findings(const struct recording *recording)
{
    const struct pd0_instrument *instrument = &recording->survey.context.instrument;
    warn_of_sources(recording);
    warn_of_order(recording);
    warn_of_ensembles(recording);
    warn_of_clock(recording);
    if (pd0_looks_sideways(instrument) && recording->survey.axes[PD0_MAIN_AXIS].cells > 0)
        diagnose(DIAG_head_looks_sideways, recording->sources[0].path,
                 "a %s looks sideways, so range is horizontal, whatever its axis and "
                 "positive say",
                 instrument->model);
    if (instrument->family == PD0_OTHER &&
        recording->survey.without_leader.count < recording->survey.ensembles)
        diagnose(DIAG_unknown_firmware, recording->sources[0].path,
                 "unknown firmware %u.%02u (%s); only the fields that all PD0 instruments "
                 "share are decoded",
                 instrument->firmware, instrument->revision, instrument->model);
    warn_of_waves(recording);
    note_shapes(recording);
}

static void warn_of_drift(const struct recording *recording, const struct pd0_drift *drift)
{
    const int64_t hour = 3600 * TICKS_PER_SECOND;
    const struct pd0_survey *survey = &recording->survey;
    const char *path = recording->sources[0].path;
    if (drift->count == 0 || survey->first_time == NO_TIME)
        return;
    const struct pd0_comparison *first = drift->comparisons;
    const struct pd0_comparison *last = first + drift->count - 1;
    int64_t change = llabs(last->ahead - first->ahead);
    int64_t span = last->time - first->time;
    if (change > hour / 2 && llabs(change - (change + hour / 2) / hour * hour) < hour / 30)
        diagnose(DIAG_drift_like_time_zone, path,
                 "clock_drift changes by nearly %lld h, which is more like a time zone than "
                 "a drift; check that its comparisons were made with one zone",
                 (long long)((change + hour / 2) / hour));
    if (first->ahead != last->ahead &&
        (survey->time.least + survey->context.clock_offset < first->time - span ||
         survey->time.most + survey->context.clock_offset > last->time + span))
        diagnose(DIAG_drift_extrapolated, path,
                 "the recording reaches far beyond the times in clock_drift, so the drift "
                 "is extrapolated; check their years");
    if (survey->vmdas_offsets > 0)
        diagnose(DIAG_drift_on_gps_time, path,
                 "VmDas has already set the times by the GPS, and clock_drift is applied on "
                 "top of that");
}

/* A buoy swings about its anchor, but neither this far nor at this speed throughout. */
#define WIDEST_SWING 20000.0   /* m */
#define NARROWEST_VOYAGE 200.0 /* m */
#define SLOWEST_VOYAGE 0.25    /* m/s */

static void warn_of_voyage(const struct recording *recording, enum platform platform)
{
    const struct pd0_survey *survey = &recording->survey;
    if (!platform_is_fixed(platform) || survey->positions == 0 || survey->first_time == NO_TIME)
        return;
    struct displacement box =
        earth_displacement(survey->south, survey->west, survey->north, survey->east);
    double metres = hypot(box.east, box.north);
    double seconds = (double)(survey->time.most - survey->time.least) / TICKS_PER_SECOND;
    if (metres > fmin(WIDEST_SWING, fmax(NARROWEST_VOYAGE, SLOWEST_VOYAGE * seconds)))
        diagnose(DIAG_fixed_platform_travels, recording->sources[0].path,
                 "its positions span %.1f km, yet the metadata's platform is a fixed one, "
                 "whose motion is taken for current; name a moving one, such as 'vessel'",
                 metres / 1000);
}

void warn_of_disagreements(const struct recording *recording, const struct deployment_facts *facts)
{
    const struct pd0_survey *survey = &recording->survey;
    const char *path = recording->sources[0].path;
    bool has_navigation = survey->blocks[PD0_VMDAS].ensembles > 0 || survey->gps_times > 0;
    if (survey->vmdas_offsets > 0 && facts->clock_utc_offset != NO_TIME)
        diagnose(DIAG_utc_offset_not_used, path,
                 "VmDas recorded its clock's offset from UTC, so clock_utc_offset is not "
                 "used");
    warn_of_drift(recording, &facts->clock_drift);
    warn_of_voyage(recording, facts->platform);
    if (!facts->track && facts->track_offset != 0)
        diagnose_fully((struct diagnostic){DIAG_key_without_effect, .topic = "track_offset"},
                       "track_offset is not used: it shifts only a file that 'track' names, and "
                       "there is none");
    if (facts->track && survey->ensembles == 0)
        diagnose_fully((struct diagnostic){DIAG_key_without_effect, .topic = "track"},
                       "the track is not used: only ensembles get positions from it, and the "
                       "recording holds waves samples alone");
    /* A track of headings or depths alone leaves the positions to the recording or the metadata. */
    bool is_tracked = facts->track && track_has_fixes(recording->track);
    if (facts->track && !is_tracked && survey->positions == 0 && isnan(facts->latitude))
        diagnose(DIAG_positions_missing, path_list_label(facts->track),
                 "has no position, nor has the recording; add a file of fixes to the track, or "
                 "give latitude and longitude under deployment");
    if (is_tracked && survey->positions < survey->ensembles && !recording->dives_only)
        diagnose_fully((struct diagnostic){survey->positions == 0 || has_navigation
                                               ? DIAG_positions_missing
                                               : DIAG_track_has_gaps,
                                           path_list_label(facts->track),
                                           survey->ensembles - survey->positions},
                       "gives no position for %" PRIu64 " of %" PRIu64 " ensembles, which lie "
                       "outside it or in a gap longer than track_max_gap%s",
                       survey->ensembles - survey->positions, survey->ensembles,
                       has_navigation ? "; the recording's own are used only without a track" : "");
    if (survey->positions == 0 && !isnan(facts->latitude) && !is_tracked &&
        survey->blocks[PD0_VEHICLE].ensembles > 0)
        diagnose(DIAG_vehicle_position_not_used, path,
                 "the position is the metadata's; remove latitude and longitude under deployment "
                 "to have the vehicle's own estimate");
    if (survey->positions > 0 && !isnan(facts->latitude))
        diagnose(DIAG_position_not_used, path,
                 "positions come from %s, not from the metadata's latitude and longitude",
                 is_tracked ? "the track" : "the recording");
}
