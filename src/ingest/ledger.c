#include "ingest/ledger.h"

#include "base/files.h"
#include "base/log.h"
#include "base/text.h"
#include "ingest/notes.h"
#include "ingest/work.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* False if the same message has been logged, as that of a bad deployment.yaml will have been. */
static bool log_once(struct ledger *ledger, enum log_level level, const char *message)
{
    const struct sha256_text digest = sha256_of(message, strlen(message));
    for (size_t at = 0; at < ledger->printed.length; at += sizeof digest)
        if (memcmp(ledger->printed.data + at, &digest, sizeof digest) == 0)
            return false;
    buffer_append(&ledger->printed, &digest, sizeof digest);
    struct error error;
    error_set(&error, DIAG_conflict, "%s", message);
    if (level == LOG_ERROR)
        log_error(&error);
    else
        diagnose(DIAG_earlier_file_kept, NULL, "%s", message);
    return true;
}

void ledger_enter_error(struct ledger *ledger, const struct error *error)
{
    ledger->worst = GREATER(ledger->worst, error->fault);
    log_once(ledger, LOG_ERROR, error->message);
}

static void log_news(struct ledger *ledger, const struct verdict *verdict)
{
    char lines[sizeof verdict->news];
    memcpy(lines, verdict->news, sizeof lines);
    for (char *rest = lines, *line; !verdict->deferred && (line = strsep(&rest, "\n"));)
        if (*line)
            log_once(ledger, LOG_WARNING, line);
}

static void describe(struct buffer *out, const struct task *task, const struct verdict *verdict,
                     bool dry_run)
{
    const char *what = outcome_name(verdict->outcome);
    if (dry_run && verdict->outcome == OUTCOME_CONVERTED)
        what = "would convert";
    if (dry_run && verdict->outcome == OUTCOME_PLOTTED)
        what = "would plot";
    if (dry_run && verdict->outcome == OUTCOME_PUBLISHED)
        what = "would publish";
    buffer_printf(out, "%s: ", what);
    char *folder = task->joined ? path_folder(task->inputs[0]) : NULL;
    text_put_printable(out, folder ? folder : task->inputs[0]);
    buffer_puts(out, folder ? "/*" : "");
    free(folder);
    if (!task->unreadable && verdict->outcome != OUTCOME_IGNORED) {
        buffer_puts(out, " -> ");
        text_put_printable(out, task->output);
    }
    buffer_puts(out, " (");
    text_put_printable(out, verdict->error.fault != FAULT_NONE ? verdict->error.message
                                                               : verdict->reason);
    buffer_put(out, ')');
}

void ledger_enter(struct ledger *ledger, struct ledger_entry *entry, const struct verdict *verdict,
                  const uint8_t *line, size_t size)
{
    const struct ingestion *call = ledger->run->call;
    entry->outcome = verdict->outcome;
    entry->bytes = verdict->bytes;
    if (verdict->outcome == OUTCOME_PENDING)
        return;
    ledger->worst = GREATER(ledger->worst, verdict->error.fault);
    entry->report.length = entry->account.length = 0;
    if (call->report && verdict->outcome != OUTCOME_IGNORED)
        buffer_append(&entry->report, line, size);
    if (call->dry_run || log_shows(LOG_DETAIL))
        describe(&entry->account, entry->task, verdict, call->dry_run);
    if (call->dry_run)
        return;
    log_detail("%s", buffer_text(&entry->account));
    if (verdict->known)
        return;
    /* In this order, a run that is killed cannot silence a failure that nobody has heard of. */
    if (verdict->error.fault != FAULT_NONE && !verdict->repeated &&
        !log_once(ledger, LOG_ERROR, verdict->error.message))
        ledger->repeats++;
    log_news(ledger, verdict);
    if (verdict->situation.hex[0] || verdict->outcome == OUTCOME_CONVERTED || verdict->memorable)
        note_write(ledger->run, entry->task, verdict);
}

void ledger_enter_bare(struct ledger *ledger, struct ledger_entry *entry,
                       const struct verdict *verdict)
{
    struct buffer line = {0};
    const struct report report = report_verdict(entry->task, verdict);
    report_write(&report, &line);
    ledger_enter(ledger, entry, verdict, line.data, line.length);
    entry->report.failed |= line.failed;
    buffer_free(&line);
}

/* Cron takes silence for success, but a person wants to know that something happened. */
static void log_summary(const struct ledger *ledger)
{
    size_t counts[OUTCOMES] = {0};
    struct buffer text = {0};
    for (size_t i = 0; i < ledger->count; i++)
        counts[ledger->entries[i].outcome]++;
    for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++)
        if (counts[outcome] > 0)
            buffer_printf(&text, "%s%zu %s", text.length > 0 ? ", " : "", counts[outcome],
                          outcome_name(outcome));
    if (text.length > 0)
        (isatty(STDERR_FILENO) ? log_result : log_detail)("%s", buffer_text(&text));
    buffer_free(&text);
}

static void move_text(struct buffer *to, struct buffer *from)
{
    if (from->length > 0)
        buffer_append(to, from->data, from->length);
    to->failed |= from->failed;
    buffer_free(from);
}

void ledger_close(struct ledger *ledger, struct ingest_result *result)
{
    bool dry_run = ledger->run->call->dry_run;
    struct error error;
    error_set(&error, DIAG_conflict, "%zu more output%s failed for a cause given above",
              ledger->repeats, plural(ledger->repeats));
    if (ledger->repeats > 0)
        log_error(&error);
    if (!dry_run)
        log_summary(ledger);
    for (size_t i = 0; i < ledger->count; i++) {
        struct ledger_entry *entry = &ledger->entries[i];
        move_text(&result->report, &entry->report);
        if (dry_run) {
            move_text(&result->account, &entry->account);
            buffer_put(&result->account, '\n');
        }
        buffer_free(&entry->account);
    }
    result->worst = ledger->worst;
    buffer_free(&ledger->printed);
    free(ledger->entries);
    *ledger = (struct ledger){0};
}
