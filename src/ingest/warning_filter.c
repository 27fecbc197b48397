#include "ingest/warning_filter.h"

#include "base/files.h"

#include <string.h>
#include <time.h>

#define HOUR 3600
/* An hour of cron's usual ticks; or, if they are far apart, this few over an hour. */
#define MANY_SIGHTINGS 12
#define FEW_SIGHTINGS 3
/* A hundredth of the usual speed. */
#define SLOWEST_BYTES_PER_SECOND MIB

static uint32_t hash_text(uint32_t hash, const char *text)
{
    return crc32_add(hash, text ? text : "", text ? strlen(text) + 1 : 1);
}

void told_set_terms(struct told *told, const char *command, const char *json)
{
    uint32_t terms = hash_text(hash_text(0, command), json);
    if (terms != told->terms)
        *told = (struct told){terms};
}

bool tell_once(struct told *told, const struct diagnostic *diagnostic)
{
    /* The folders above the source depend on how the command was typed. */
    uint32_t hash = hash_text(0, diagnostic_rows[diagnostic->code].code);
    hash = hash_text(hash, diagnostic->source ? path_base(diagnostic->source) : NULL);
    hash = hash_text(hash, diagnostic->topic);
    for (size_t i = 0; i < told->count; i++)
        if (told->hashes[i] == hash)
            return false;
    if (told->count == MOST_TOLD)
        memmove(told->hashes, told->hashes + 1, --told->count * sizeof hash);
    told->hashes[told->count++] = hash;
    return true;
}

/* The first of the sources whose only damage is the unfinished end of the recording; their count if
 * it has no such end. A logger may have started a new file in the middle of an ensemble. */
static size_t start_of_unfinished_end(const struct recording *recording)
{
    uint64_t length = 0;
    for (size_t i = recording->count; recording->surveyed && i-- > 0;) {
        const struct source *source = &recording->sources[i];
        const struct pd0_source_survey *found = &recording->survey.sources[i];
        length += found->skipped_bytes;
        if (length == 0 && source->packing_damaged)
            return i;
        if (found->skipped_runs.count != 1 || length > PD0_MAX_FRAME ||
            found->skipped_runs.first.offset + found->skipped_bytes != source->pd0_size)
            break;
        if (found->first_damage == PD0_CUT_SHORT)
            return i;
        if (found->skipped_bytes < source->pd0_size)
            return length < PD0_HEADER_SIZE ? i : recording->count;
    }
    return recording->count;
}

bool only_end_is_unfinished(const struct recording *recording)
{
    size_t first = start_of_unfinished_end(recording);
    return first < recording->count && recording->survey.skipped_runs <= recording->count - first;
}

bool may_be_of_unfinished_end(enum diagnostic_code code)
{
    return code == DIAG_bytes_skipped || code == DIAG_source_without_ensembles ||
           code == DIAG_packing_cut_short;
}

bool is_of_unfinished_end(const struct diagnostic *warning, const struct recording *recording)
{
    if (!may_be_of_unfinished_end(warning->code))
        return false;
    for (size_t i = start_of_unfinished_end(recording); i < recording->count; i++) {
        const struct source *source = &recording->sources[i];
        if (strcmp(warning->source,
                   warning->code == DIAG_packing_cut_short ? source->file : source->path) == 0)
            return true;
    }
    return false;
}

static void note_sighting(struct holdup *holdup, uint32_t state)
{
    if (holdup->sightings == 0)
        holdup->since = time(NULL);
    if (!holdup->reported && (holdup->sightings == 0 || holdup->state != state)) {
        holdup->sightings++;
        holdup->state = state;
    }
}

static bool report_once(struct holdup *holdup, bool due)
{
    bool is_news = due && !holdup->reported;
    holdup->reported |= due;
    return is_news;
}

bool holdup_never_settles(struct holdup *holdup, const char *path)
{
    struct stat status = {0};
    stat(path, &status);
    const int64_t state[] = {status.st_size, modified_at(&status)};
    note_sighting(holdup, crc32_add(0, state, sizeof state));
    return report_once(
        holdup, holdup->sightings >= MANY_SIGHTINGS ||
                    (holdup->sightings >= FEW_SIGHTINGS && time(NULL) - holdup->since >= HOUR));
}

bool holdup_is_stuck(struct holdup *holdup, int64_t last_write, uint64_t bytes)
{
    /* A writer that is stuck writes nothing, and a later one starts its file afresh. */
    note_sighting(holdup, 0);
    return report_once(holdup, time(NULL) - last_write >
                                   HOUR + (int64_t)(bytes / SLOWEST_BYTES_PER_SECOND));
}
