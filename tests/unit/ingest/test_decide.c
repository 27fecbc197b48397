/* The rules of docs/running-an-archive.md, as facts and what must follow from them. */
#include "ingest/decide.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#define DO(action)                                                                                 \
    {                                                                                              \
        ACTION_##action, REASON_PENDING                                                            \
    }
#define END(reason)                                                                                \
    {                                                                                              \
        ACTION_FINISH, REASON_##reason                                                             \
    }
#define FOUND .members = MEMBERS_FOUND
#define EARLIER .output = OUTPUT_STAMPED, FOUND
#define SAME EARLIER, .change = CHANGE_NONE, .same_recipe = true
#define GROWN EARLIER, .change = CHANGE_GROWTH
#define SHRUNK EARLIER, .change = CHANGE_LOSS
#define WRITTEN .converted = true, .from_source = ATTEMPT_DONE
#define CURRENT .output = OUTPUT_MATCHES
#define OLD_ORPHAN .kind = TASK_ORPHAN, .output = OUTPUT_STAMPED, .outdated = true

static const struct {
    const char *name;
    struct task_facts facts;
    struct decision wanted;
} rules[] = {
    {"a new file is opened", {0}, DO(FIND_MEMBERS)},
    {"but not while it is written", {.unsettled = true}, END(UNSETTLED)},
    {"a foreign file is ignored", {.members = MEMBERS_NONE, .bad_metadata = true}, END(NOT_PD0)},
    {"a first ensemble is waited for",
     {FOUND, .unfinished = true, .may_grow = true},
     END(UNFINISHED)},
    {"but not for ever", {FOUND, .unfinished = true}, DO(COMPARE)},
    {"bad metadata fails a recording", {FOUND, .bad_metadata = true}, END(BAD_METADATA)},
    {"a recording is converted", {FOUND, .change = CHANGE_GROWTH}, DO(CONVERT)},
    {"a failure is kept", {FOUND, .from_source = ATTEMPT_FAILED}, END(FAILED)},
    {"the system's is not", {.from_source = ATTEMPT_FAILED_FOR_NOW}, END(FAILED_FOR_NOW)},
    {"another run has it", {FOUND, .busy = true}, END(BUSY)},
    {"or an editor", {FOUND, .busy = true, .being_edited = true}, END(BEING_EDITED)},
    {"a passing file vanishes", {.vanished = true}, END(VANISHED)},
    {"one that had settled", {.vanished = true, .had_settled = true}, END(VANISHED_LATE)},
    {"one of a folder", {.vanished = true, .had_settled = true, .joined = true}, END(VANISHED)},

    {"an output is read first", {.output = OUTPUT_UNREAD, .unsettled = true}, DO(READ_OUTPUT)},
    {"unless the cache knows it",
     {.output = OUTPUT_UNREAD, .cached = CACHED_CURRENT},
     END(UP_TO_DATE)},
    {"a stamp that matches", {CURRENT, .unsettled = true, .force = true}, END(UP_TO_DATE)},
    {"a source that was touched", {SAME}, END(SAME_BY_HASH)},
    {"a source that is text now",
     {.output = OUTPUT_STAMPED, .members = MEMBERS_LOST, .force = true},
     END(NO_LONGER_PD0)},
    {"other metadata", {EARLIER, .change = CHANGE_NONE}, DO(CONVERT)},
    {"and its reason", {EARLIER, .change = CHANGE_NONE, WRITTEN}, END(RECIPE_CHANGED)},
    {"growth replaces", {GROWN, .converted = true}, DO(REPLACE)},
    {"and its reason", {GROWN, WRITTEN}, END(SOURCE_CHANGED)},
    {"edits that cannot be carried",
     {GROWN, .converted = true, .holds_less = true},
     DO(KEEP_AND_REPLACE)},
    {"the rest of a tar file",
     {GROWN, .converted = true, .taken_apart = true},
     DO(KEEP_AND_REPLACE)},
    {"a loss is a conflict", {SHRUNK}, END(CONFLICT)},
    {"also if it shows late", {SHRUNK, .converted = true}, END(CONFLICT)},
    {"force keeps the earlier file",
     {SHRUNK, .force = true, .converted = true},
     DO(KEEP_AND_REPLACE)},
    {"and its reason", {SHRUNK, .force = true, WRITTEN}, END(SET_ASIDE)},
    {"a member is missing", {EARLIER, .joined = true, .change = CHANGE_MISSING}, END(CONFLICT)},
    {"from an outdated listing",
     {EARLIER, .joined = true, .change = CHANGE_MISSING, .folder_changed = true, .force = true},
     END(FOLDER_CHANGED)},

    {"a new recording waits for its log", {FOUND, .side_file_awaited = true}, END(UNSETTLED)},
    {"but not for ever", {FOUND, .side_file_awaited = true, .has_waited_long = true}, DO(COMPARE)},
    {"a side file comes or changes", {SAME, .side_files_differ = true}, DO(CONVERT)},
    {"and its reason", {SAME, .side_files_differ = true, WRITTEN}, END(SIDE_FILE_CHANGED)},
    {"an earlier version's output is left",
     {SAME, .side_files_differ = true, .predates_attachments = true},
     END(SAME_BY_HASH)},
    {"a restless file is waited for",
     {SAME, .side_files_differ = true, .side_file_restless = true},
     END(UNSETTLED)},
    {"but not for ever",
     {SAME, .side_files_differ = true, .side_file_restless = true, .has_waited_long = true},
     DO(CONVERT)},
    {"nor by a recording that has grown", {GROWN, .side_file_restless = true}, DO(CONVERT)},
    {"a better form has come", {CURRENT, .needs_withdrawing = true}, DO(WITHDRAW)},
    {"and is published",
     {CURRENT, .needs_withdrawing = true, .withdrawing = ATTEMPT_DONE},
     END(WITHDRAWN)},
    {"or not yet",
     {CURRENT, .needs_withdrawing = true, .withdrawing = ATTEMPT_DECLINED},
     END(UP_TO_DATE)},

    {"a known failure", {.cached = CACHED_OTHER, .force = true}, END(CACHED)},
    {"a known conflict", {.cached = CACHED_CONFLICT}, END(CACHED)},
    {"which force takes up", {.cached = CACHED_CONFLICT, .force = true}, DO(FIND_MEMBERS)},
    {"a known refusal", {.cached = CACHED_EXTRA_FAILED, .needs_publishing = true}, END(CACHED)},
    {"that someone has mended", {.cached = CACHED_EXTRA_FAILED}, END(UP_TO_DATE)},

    {"publishing comes first",
     {CURRENT, .needs_publishing = true, .needs_picture = true},
     DO(PUBLISH)},
    {"a refusal costs no picture",
     {CURRENT, .needs_picture = true, .publishing = ATTEMPT_FAILED},
     DO(PLOT)},
    {"and is the outcome",
     {GROWN, WRITTEN, .publishing = ATTEMPT_FAILED, .plotting = ATTEMPT_FAILED},
     END(PUBLISH_FAILED)},
    {"a picture fails",
     {CURRENT, .publishing = ATTEMPT_DONE, .plotting = ATTEMPT_FAILED},
     END(PLOT_FAILED)},
    {"only published",
     {CURRENT, .publishing = ATTEMPT_DONE, .plotting = ATTEMPT_DONE},
     END(PUBLISHED)},
    {"only plotted", {CURRENT, .plotting = ATTEMPT_DONE}, END(PLOTTED)},
    {"converted and published", {GROWN, WRITTEN, .publishing = ATTEMPT_DONE}, END(SOURCE_CHANGED)},
    {"the next run has the extras",
     {GROWN, WRITTEN, .needs_picture = true, .busy = true},
     END(SOURCE_CHANGED)},

    {"refreshing passes the cache",
     {CURRENT, .outdated = true, .cached = CACHED_CURRENT},
     DO(FIND_MEMBERS)},
    {"and prefers the source", {SAME, .outdated = true}, DO(CONVERT)},
    {"and its reason", {SAME, .outdated = true, WRITTEN}, END(OUTDATED)},
    {"but not a tar file's members",
     {SAME, .outdated = true, .taken_apart = true},
     DO(REFRESH_FROM_ITSELF)},
    {"nor a source in conflict", {SHRUNK, .outdated = true}, DO(REFRESH_FROM_ITSELF)},
    {"which stays one", {SHRUNK, .outdated = true, .from_itself = ATTEMPT_DONE}, END(CONFLICT)},
    {"a full disk is no reason",
     {EARLIER, .outdated = true, .from_source = ATTEMPT_FAILED_FOR_NOW},
     END(FAILED_FOR_NOW)},
    {"an orphan is its own source", {OLD_ORPHAN}, DO(REFRESH_FROM_ITSELF)},
    {"and its reason", {OLD_ORPHAN, .from_itself = ATTEMPT_DONE}, END(FROM_ITSELF)},
    {"unless that loses", {OLD_ORPHAN, .from_itself = ATTEMPT_DECLINED}, END(NOT_REFRESHED)},
    {"or it is not ours",
     {.kind = TASK_ORPHAN, .output = OUTPUT_FOREIGN, .outdated = true},
     END(ORPHAN_FOREIGN)},
    {"or it has followed its source",
     {OLD_ORPHAN, .vanished = true, .had_settled = true},
     END(ORPHAN_CURRENT)},
    {"or only its published file is to move",
     {.kind = TASK_ORPHAN, .output = OUTPUT_STAMPED, .needs_publishing = true},
     DO(PUBLISH)},
    {"or it is recent", {.kind = TASK_ORPHAN, .output = OUTPUT_STAMPED}, END(ORPHAN_CURRENT)},
    {"its source returns", {SAME, .self_made = true}, DO(CONVERT)},
    {"and its reason", {SAME, .self_made = true, WRITTEN}, END(SOURCE_RETURNED)},

    {"a stray is named", {.kind = TASK_STRAY}, END(STRAY)},
    {"once it has settled", {.kind = TASK_STRAY, .unsettled = true}, END(STRAY_UNSETTLED)},
    {"a hidden file is not read", {.kind = TASK_HIDDEN}, END(HIDDEN)},
    {"a folder that cannot be read", {.kind = TASK_UNREADABLE}, END(UNREADABLE)},
};

static void each_rule_holds(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        struct decision found = decide(&rules[i].facts);
        if (found.action != rules[i].wanted.action || found.reason != rules[i].wanted.reason)
            fail_msg("rule %zu, %s: action %d, reason %d", i, rules[i].name, found.action,
                     found.reason);
    }
}

static unsigned draw(uint64_t *seed, unsigned below)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(*seed >> 33) % below;
}

static struct task_facts draw_facts(uint64_t *seed)
{
    struct task_facts facts = {.cached =
                                   draw(seed, 2) ? CACHED_NOTHING : draw(seed, CACHED_OTHER + 1)};
    bool *const flags[] = {&facts.joined,
                           &facts.force,
                           &facts.may_grow,
                           &facts.outdated,
                           &facts.needs_publishing,
                           &facts.needs_picture,
                           &facts.same_recipe,
                           &facts.self_made,
                           &facts.taken_apart,
                           &facts.folder_changed,
                           &facts.converted,
                           &facts.holds_less,
                           &facts.bad_metadata,
                           &facts.busy,
                           &facts.side_files_differ,
                           &facts.predates_attachments};
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        *flags[i] = draw(seed, 3) == 0;
    facts.output = draw(seed, OUTPUT_MATCHES + 1);
    facts.members = draw(seed, 2) ? MEMBERS_FOUND : draw(seed, MEMBERS_FOUND);
    facts.change = draw(seed, CHANGE_LOSS + 1);
    return facts;
}

static void no_facts_lead_to_a_replacement_that_holds_less(void **state)
{
    uint64_t seed = 1;
    size_t replaced = 0;
    (void)state;
    for (size_t i = 0; i < 200000; i++) {
        const struct task_facts facts = draw_facts(&seed);
        enum action action = decide(&facts).action;
        bool holds_all_bytes = facts.change == CHANGE_NONE || facts.change == CHANGE_GROWTH;
        if (action == ACTION_REPLACE)
            assert_true(holds_all_bytes && !facts.holds_less && !facts.taken_apart);
        if (action == ACTION_REPLACE || action == ACTION_KEEP_AND_REPLACE)
            assert_true(facts.converted && !facts.busy && (holds_all_bytes || facts.force));
        replaced += action == ACTION_REPLACE;
    }
    assert_true(replaced > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_rule_holds),
        cmocka_unit_test(no_facts_lead_to_a_replacement_that_holds_less),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
