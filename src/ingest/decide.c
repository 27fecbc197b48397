#include "ingest/decide.h"

static struct decision act(enum action action)
{
    return (struct decision){action, REASON_PENDING};
}

static struct decision finish(enum reason reason)
{
    return (struct decision){ACTION_FINISH, reason};
}

static bool has_failed(enum attempt attempt)
{
    return attempt == ATTEMPT_FAILED || attempt == ATTEMPT_FAILED_FOR_NOW;
}

static struct decision fail(enum attempt attempt)
{
    return finish(attempt == ATTEMPT_FAILED ? REASON_FAILED : REASON_FAILED_FOR_NOW);
}

/* For an output that is up to date, for the given reason. */
static struct decision decide_extras(const struct task_facts *facts, enum reason reason)
{
    bool is_new = has_written(facts);
    /* Whoever has the lock now sees to them. */
    if (facts->busy)
        return finish(reason);
    if (facts->needs_publishing && facts->publishing == ATTEMPT_UNTRIED)
        return act(ACTION_PUBLISH);
    if (facts->needs_withdrawing && facts->withdrawing == ATTEMPT_UNTRIED)
        return act(ACTION_WITHDRAW);
    if (facts->needs_picture && facts->plotting == ATTEMPT_UNTRIED)
        return act(ACTION_PLOT);
    if (has_failed(facts->publishing) || has_failed(facts->withdrawing))
        return finish(REASON_PUBLISH_FAILED);
    if (has_failed(facts->plotting))
        return finish(REASON_PLOT_FAILED);
    if (!is_new && facts->publishing == ATTEMPT_DONE)
        return finish(REASON_PUBLISHED);
    if (!is_new && facts->plotting == ATTEMPT_DONE)
        return finish(REASON_PLOTTED);
    return finish(!is_new && facts->withdrawing == ATTEMPT_DONE ? REASON_WITHDRAWN : reason);
}

static struct decision decide_from_itself(const struct task_facts *facts)
{
    if (facts->from_itself == ATTEMPT_UNTRIED)
        return act(ACTION_REFRESH_FROM_ITSELF);
    if (facts->from_itself == ATTEMPT_DONE)
        return decide_extras(facts, REASON_FROM_ITSELF);
    return facts->from_itself == ATTEMPT_DECLINED ? finish(REASON_NOT_REFRESHED)
                                                  : fail(facts->from_itself);
}

static enum reason why_converted(const struct task_facts *facts)
{
    if (facts->change > CHANGE_GROWTH)
        return REASON_SET_ASIDE;
    if (facts->change == CHANGE_GROWTH)
        return REASON_SOURCE_CHANGED;
    if (!facts->same_recipe)
        return REASON_RECIPE_CHANGED;
    if (facts->outdated)
        return REASON_OUTDATED;
    return facts->self_made ? REASON_SOURCE_RETURNED : REASON_SIDE_FILE_CHANGED;
}

/* The rule of every replacement: the earlier file stays, or is kept, unless the new holds it all.
 */
static struct decision decide_replacement(const struct task_facts *facts)
{
    bool loses_bytes = facts->change > CHANGE_GROWTH;
    bool same = facts->change == CHANGE_NONE && facts->same_recipe;
    /* A run that started later may have joined a file which this one has not listed. */
    if (facts->change == CHANGE_MISSING && facts->joined && facts->folder_changed)
        return finish(REASON_FOLDER_CHANGED);
    if (loses_bytes && !facts->force)
        return finish(REASON_CONFLICT);
    if (same && facts->taken_apart && facts->outdated)
        return decide_from_itself(facts);
    if (same && !facts->outdated && (!facts->self_made || facts->taken_apart)) {
        if (!facts->side_files_differ || facts->predates_attachments)
            return decide_extras(facts, REASON_SAME_BY_HASH);
        if (facts->side_file_restless && !facts->has_waited_long)
            return finish(REASON_UNSETTLED);
    }
    if (!facts->converted)
        return act(ACTION_CONVERT);
    return act(loses_bytes || facts->taken_apart || facts->holds_less ? ACTION_KEEP_AND_REPLACE
                                                                      : ACTION_REPLACE);
}

static struct decision decide_from_source(const struct task_facts *facts)
{
    if (has_failed(facts->from_source))
        return fail(facts->from_source);
    if (facts->from_source == ATTEMPT_DONE)
        return decide_extras(facts, why_converted(facts));
    if (!facts->outdated &&
        (facts->cached == CACHED_CURRENT || facts->cached == CACHED_EXTRA_FAILED ||
         facts->output == OUTPUT_MATCHES))
        return decide_extras(facts, REASON_UP_TO_DATE);
    if (facts->output == OUTPUT_UNREAD)
        return act(ACTION_READ_OUTPUT);
    if (facts->unsettled)
        return finish(REASON_UNSETTLED);
    if (facts->members == MEMBERS_UNREAD)
        return act(ACTION_FIND_MEMBERS);
    if (facts->members != MEMBERS_FOUND)
        return finish(facts->members == MEMBERS_LOST ? REASON_NO_LONGER_PD0 : REASON_NOT_PD0);
    if (facts->unfinished && facts->may_grow)
        return finish(REASON_UNFINISHED);
    if (facts->bad_metadata)
        return finish(REASON_BAD_METADATA);
    if (facts->side_file_awaited && !facts->has_waited_long)
        return finish(REASON_UNSETTLED);
    return facts->change == CHANGE_UNCOMPARED ? act(ACTION_COMPARE) : decide_replacement(facts);
}

/* Where the source will not serve, --refresh falls back on the output. The source's error stands.
 */
static struct decision decide_recording(const struct task_facts *facts)
{
    struct decision decision = decide_from_source(facts);
    enum reason reason = decision.reason;
    bool has_error = reason == REASON_CONFLICT || reason == REASON_BAD_METADATA ||
                     reason == REASON_NO_LONGER_PD0 || reason == REASON_FAILED;
    if (!facts->outdated || facts->output < OUTPUT_STAMPED)
        return decision;
    if (reason == REASON_NOT_PD0)
        return decide_from_itself(facts);
    return has_error && facts->from_itself == ATTEMPT_UNTRIED ? act(ACTION_REFRESH_FROM_ITSELF)
                                                              : decision;
}

static struct decision decide_orphan(const struct task_facts *facts)
{
    if (has_failed(facts->from_source))
        return fail(facts->from_source);
    if (!facts->outdated)
        return facts->needs_publishing ? decide_extras(facts, REASON_ORPHAN_CURRENT)
                                       : finish(REASON_ORPHAN_CURRENT);
    return facts->output < OUTPUT_STAMPED ? finish(REASON_ORPHAN_FOREIGN)
                                          : decide_from_itself(facts);
}

static bool cache_has_the_answer(const struct task_facts *facts)
{
    if (facts->outdated)
        return false;
    if (facts->cached == CACHED_EXTRA_FAILED)
        return (facts->needs_publishing || facts->needs_picture) && !facts->needs_withdrawing;
    return facts->cached == CACHED_OTHER || (facts->cached == CACHED_CONFLICT && !facts->force);
}

struct decision decide(const struct task_facts *facts)
{
    if (facts->vanished && facts->kind == TASK_ORPHAN)
        return finish(REASON_ORPHAN_CURRENT);
    if (facts->kind == TASK_HIDDEN)
        return finish(REASON_HIDDEN);
    if (facts->vanished)
        return finish(facts->had_settled && !facts->joined ? REASON_VANISHED_LATE
                                                           : REASON_VANISHED);
    if (facts->kind == TASK_STRAY && facts->unsettled)
        return finish(REASON_STRAY_UNSETTLED);
    if (cache_has_the_answer(facts))
        return finish(REASON_CACHED);
    if (facts->busy && !has_written(facts))
        return finish(facts->being_edited ? REASON_BEING_EDITED : REASON_BUSY);
    if (facts->kind == TASK_STRAY || facts->kind == TASK_UNREADABLE)
        return finish(facts->kind == TASK_STRAY ? REASON_STRAY : REASON_UNREADABLE);
    return facts->kind == TASK_ORPHAN ? decide_orphan(facts) : decide_recording(facts);
}
