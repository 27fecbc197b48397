#include "base/interrupt.h"
#include "base/log.h"
#include "base/text.h"
#include "cli/cli.h"
#include "verify/folder.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

struct totals {
    size_t counts[SOUNDNESSES];
    enum fault worst;
};

static void tell_error(struct totals *totals, const struct error *error)
{
    if (error->message[0])
        log_error(error);
    totals->worst = GREATER(totals->worst, error->fault);
}

/* A failure is cleared from the stream, or the next file's process would take it for its own. */
static bool print_account(struct buffer *account, struct error *error)
{
    if (!print_buffer(account, error))
        return false;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    clearerr(stdout);
    return errno == EPIPE ? FAIL(error, DIAG_stopped, "%s", "")
                          : FAIL_ERRNO(error, "standard output", "write");
}

static void tell(void *context, enum soundness soundness, struct buffer *account,
                 const struct error *error)
{
    struct totals *totals = context;
    struct error unprinted;
    totals->counts[soundness]++;
    if (soundness == FOUND_FAULTY)
        tell_error(totals, error);
    else if (log_shows(LOG_NOTE) && !print_account(account, &unprinted))
        tell_error(totals, &unprinted);
    buffer_free(account);
}

/* Cron takes silence for success, but a person wants to know how much was looked at. */
static void print_totals(const struct totals *totals)
{
    struct buffer text = {0};
    size_t sound = totals->counts[FOUND_SOUND];
    buffer_printf(&text, "%zu file%s verified", sound, plural(sound));
    if (totals->counts[FOUND_READABLE] > 0)
        buffer_printf(&text, ", %zu readable but not proven", totals->counts[FOUND_READABLE]);
    if (totals->counts[FOUND_FAULTY] > 0)
        buffer_printf(&text, ", %zu failed", totals->counts[FOUND_FAULTY]);
    (isatty(STDERR_FILENO) ? log_result : log_detail)("%s", buffer_text(&text));
    buffer_free(&text);
}

static enum fault run(const struct call *call)
{
    struct totals totals = {0};
    bool has_folder = false;
    /* Damage is still told when nobody reads the accounts any more. */
    signal(SIGPIPE, SIG_IGN);
    for (size_t i = 0; i < call->operand_count && !interrupt_signal(); i++) {
        const char *path = call->operands[i];
        struct buffer account = {0};
        struct error error;
        struct stat status;
        if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
            has_folder = true;
            if (!verify_folder(path, call->convert.jobs, tell, &totals, &error))
                tell_error(&totals, &error);
        } else {
            const struct verification how = {call->convert.jobs};
            tell(&totals, verify_file(&how, path, &account, &error), &account, &error);
        }
    }
    if (interrupt_signal())
        return FAULT_SYSTEM;
    if (has_folder)
        print_totals(&totals);
    return totals.worst;
}

const struct command verify_command = {
    .name = "verify",
    .usage = "[OPTION]... FILE|FOLDER...",
    .summary = "prove that archives and published files are as they were written",
    .details = "Rebuilds the sources of each archive from its variables and its residue, without\n"
               "writing them, and compares their SHA-256 with those taken at conversion. It\n"
               "does the same for the side files that are attached. A published file is held\n"
               "against its checksums. A folder stands for every file below it that pd0nc wrote.",
    .examples = "  pd0nc verify dive.nc\n"
                "  pd0nc verify -q /data/archive /data/published\n",
    .takes = TAKES_JOBS,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
