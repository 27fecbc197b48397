#include "verify/file.h"

#include "base/files.h"
#include "base/isolate.h"
#include "base/text.h"
#include "deployment/record.h"
#include "publish/checksums.h"
#include "residue/restore.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void list_source(void *context, const struct restored_source *source)
{
    struct buffer *list = context;
    buffer_puts(list, "  ");
    text_put_printable(list, source->name);
    if (source->is_attachment)
        buffer_puts(list, " (attached)");
    else if (strcmp(source->encoding, "binary") != 0)
        buffer_printf(list, " (the binary PD0 in this %s file)", source->encoding);
    buffer_printf(list, ": %" PRIu64 " bytes, SHA-256 %s\n", source->size, source->sha256);
    if (!source->log_sha256)
        return;
    buffer_puts(list, "  ");
    text_put_printable(list, source->name);
    buffer_printf(list, " (the text log): %" PRIu64 " bytes, SHA-256 %s\n", source->log_size,
                  source->log_sha256);
}

/* An answer is an enum soundness in one byte, and then the account. */
static void start_answer(struct buffer *answer, enum soundness soundness, const char *path)
{
    answer->length = 0;
    buffer_put(answer, (uint8_t)soundness);
    text_put_printable(answer, path);
    buffer_puts(answer, soundness == FOUND_SOUND ? ": OK\n" : ": readable, but not proven\n");
}

static bool read_through(const struct stored_file *file, const char *why, struct buffer *answer,
                         struct error *error)
{
    if (!stored_file_read_through(file, error))
        return false;
    start_answer(answer, FOUND_READABLE, file->path);
    buffer_printf(answer,
                  "  every chunk reads and passes its own checksum, which is all that can be "
                  "checked of %s\n",
                  why);
    return true;
}

static bool verify_published(const char *path, struct buffer *answer, struct error *error)
{
    struct stored_file file;
    size_t variables = 0;
    bool ok = stored_file_open(&file, path, error);
    if (ok && !checksums_expected(&file)) {
        ok = read_through(&file, "a published file from before version 1.2", answer, error);
    } else if (ok) {
        ok = stored_file_check_dimensions(&file, error) &&
             checksums_verify(&file, &variables, error);
        start_answer(answer, FOUND_SOUND, path);
        buffer_printf(answer, "  a published file: its %zu variables match their checksums\n",
                      variables);
    }
    stored_file_close(&file);
    return ok;
}

/* One that has lost its residue keeps the error that it has. */
static bool verify_without_residue(const char *path, struct buffer *answer, struct error *error)
{
    struct stored_file file;
    bool ok = stored_file_open(&file, path, error) && !record_tells_of_residue(&file.globals) &&
              read_through(&file, "an archive without a residue", answer, error);
    stored_file_close(&file);
    return ok;
}

static bool verify_archive(const struct verification *how, const char *path, struct buffer *answer,
                           struct error *error)
{
    const struct restoration request = {
        .path = path, .jobs = how->jobs, .announce = list_source, .context = answer};
    start_answer(answer, FOUND_SOUND, path);
    return restore(&request, error) || (how->is_below_folder && error->code == DIAG_no_residue &&
                                        verify_without_residue(path, answer, error));
}

static bool verify_here(const void *context, const char *path, struct buffer *answer,
                        struct error *error)
{
    const struct verification *how = context;
    struct stored_file file;
    bool is_open = stored_file_open_globals(&file, path, error);
    bool is_archive = stored_file_format(&file) > 0;
    stored_file_close(&file);
    if (is_open)
        return is_archive ? verify_archive(how, path, answer, error)
                          : verify_published(path, answer, error);
    buffer_put(answer, FOUND_NOTHING);
    return how->is_below_folder && proves_foreign(path, error);
}

/* ingest replaces and removes files, but no folder; that goes only with its disk. */
static bool has_been_retired(const char *path, const struct stat *before)
{
    struct stat now;
    if (stat(path, &now) == 0)
        return now.st_ino != before->st_ino;
    char *folder = errno == ENOENT ? path_folder(path) : NULL;
    bool is_retired = folder && access(folder, F_OK) == 0;
    free(folder);
    return is_retired;
}

enum soundness verify_file(const struct verification *how, const char *path, struct buffer *account,
                           struct error *error)
{
    struct buffer answer = {0};
    struct stat before = {0};
    enum soundness soundness = FOUND_FAULTY;
    (void)stat(path, &before);
    if (call_isolated(verify_here, how, path, &answer, error))
        soundness = (enum soundness)answer.data[0];
    else if (how->is_below_folder && has_been_retired(path, &before))
        soundness = FOUND_NOTHING;
    if (soundness == FOUND_SOUND || soundness == FOUND_READABLE)
        buffer_append(account, answer.data + 1, answer.length - 1);
    buffer_free(&answer);
    return soundness;
}
