#include "ingest/news.h"

#include "base/text.h"
#include "pd0/header.h"
#include "track/fixes.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#define HOUR 3600
/* An hour of cron's usual ticks; or, if they are far apart, this few over an hour. */
#define MANY_SIGHTINGS 12
#define FEW_SIGHTINGS 3
/* A hundredth of the usual speed. */
#define SLOWEST_BYTES_PER_SECOND MIB

void news_set_terms(struct verdict *verdict, const char *command, const char *json)
{
    struct memory *memory = &verdict->memory;
    uint32_t terms = crc32_add(crc32_add(0, command, strlen(command)), json, strlen(json));
    if (terms == memory->terms)
        return;
    verdict->memorable |= memory->warning_count > 0;
    memory->terms = terms;
    memory->warning_count = 0;
}

/* The file's name counts in full. Of the rest, numbers and the plurals that they cause do not. */
static uint32_t gist_of(const char *warning)
{
    const char *rest = strstr(warning, ": ");
    rest = rest ? rest : warning;
    uint32_t gist = crc32_add(0, warning, (size_t)(rest - warning));
    for (; *rest; rest++)
        if (!strchr("0123456789.+-s", *rest))
            gist = crc32_add(gist, rest, 1);
    return gist;
}

bool news_is_new(struct verdict *verdict, const char *warning)
{
    struct memory *memory = &verdict->memory;
    uint32_t gist = gist_of(warning);
    for (size_t i = 0; i < memory->warning_count; i++)
        if (memory->warnings[i] == gist)
            return false;
    if (memory->warning_count == MOST_WARNINGS_KEPT)
        memmove(memory->warnings, memory->warnings + 1, --memory->warning_count * sizeof gist);
    memory->warnings[memory->warning_count++] = gist;
    verdict->memorable = true;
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

bool news_ends_unfinished(const struct recording *recording)
{
    size_t first = start_of_unfinished_end(recording);
    return first < recording->count && recording->survey.skipped_runs <= recording->count - first;
}

static bool is_about(const char *warning, const char *path, const char *words)
{
    return text_starts_with(warning, path) && text_starts_with(warning + strlen(path), words);
}

bool news_defer(struct verdict *verdict, const struct recording *recording, const char *warning)
{
    size_t used = strlen(verdict->news);
    bool is_of_end = false;
    for (size_t i = start_of_unfinished_end(recording); i < recording->count; i++) {
        const struct source *source = &recording->sources[i];
        is_of_end |= is_about(warning, source->path, ": skipped ") ||
                     is_about(warning, source->path, ": holds no PD0 ensemble") ||
                     is_about(warning, source->file, ": the packed data is cut short");
    }
    if (!is_of_end || strchr(warning, '\n') || used + strlen(warning) + 2 > sizeof verdict->news)
        return false;
    snprintf(verdict->news + used, sizeof verdict->news - used, "%s\n", warning);
    verdict->deferred = true;
    return true;
}

void news_release(struct verdict *verdict, const char *deferred)
{
    char lines[sizeof verdict->news];
    size_t used = 0;
    snprintf(lines, sizeof lines, "%s", deferred);
    verdict->news[0] = '\0';
    verdict->deferred = false;
    for (char *rest = lines, *line; (line = strsep(&rest, "\n"));)
        if (*line && used < sizeof verdict->news && news_is_new(verdict, line))
            used +=
                (size_t)snprintf(verdict->news + used, sizeof verdict->news - used, "%s\n", line);
    verdict->memorable = true;
}

/* Returns the seconds since it was first seen. */
static int64_t sight(struct verdict *verdict, uint32_t obstacle)
{
    struct memory *memory = &verdict->memory;
    int64_t now = time(NULL);
    if (memory->sightings == 0)
        memory->since = now;
    if (!memory->told && (memory->sightings == 0 || memory->obstacle != obstacle)) {
        memory->sightings++;
        memory->obstacle = obstacle;
        verdict->memorable = true;
    }
    return now - memory->since;
}

static bool tell_once(struct verdict *verdict, bool due)
{
    if (!due || verdict->memory.told)
        return false;
    verdict->memory.told = verdict->memorable = true;
    return true;
}

bool news_never_settles(struct verdict *verdict)
{
    int64_t seconds = sight(verdict, verdict->obstacle);
    uint32_t changes = verdict->memory.sightings;
    return tell_once(verdict,
                     changes >= MANY_SIGHTINGS || (changes >= FEW_SIGHTINGS && seconds >= HOUR));
}

bool news_is_stuck(struct verdict *verdict, int64_t last_write, uint64_t bytes)
{
    /* A writer that is stuck writes nothing, and a later one starts its file afresh. */
    int64_t seconds = time(NULL) - last_write;
    sight(verdict, 0);
    return tell_once(verdict, seconds > HOUR + (int64_t)(bytes / SLOWEST_BYTES_PER_SECOND));
}

void news_clear_obstacle(struct verdict *verdict)
{
    struct memory *memory = &verdict->memory;
    verdict->memorable |= memory->sightings > 0;
    memory->sightings = memory->told = memory->obstacle = 0;
    memory->since = 0;
}
