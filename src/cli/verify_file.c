#include "cli/verify_file.h"

#include "base/files.h"
#include "base/isolate.h"
#include "base/text.h"
#include "deployment/record.h"
#include "publish/checksums.h"
#include "publish/publication.h"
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
    uint32_t ignored;
    for (size_t i = 0; i < file->count; i++)
        if (!stored_file_crc(file, &file->variables[i], &ignored, error))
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
        ok = checksums_verify(&file, &variables, error);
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

static bool is_published(const char *path)
{
    struct attributes found = {0};
    bool is =
        archive_peek(path, (const char *[]){PUBLISHED_ATTRIBUTE, "pd0nc_format", NULL}, &found) &&
        attributes_count(&found) == 1 && attributes_find(&found, PUBLISHED_ATTRIBUTE);
    attributes_free(&found);
    return is;
}

static bool verify_here(const void *context, const char *path, struct buffer *answer,
                        struct error *error)
{
    const struct verification *how = context;
    const struct restoration request = {
        .path = path, .jobs = how->jobs, .announce = list_source, .context = answer};
    struct stat status;
    /* HDF5 would wait for ever to open a FIFO. */
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && is_published(path))
        return verify_published(path, answer, error);
    start_answer(answer, FOUND_SOUND, path);
    if (restore(&request, error))
        return true;
    if (!how->is_unnamed)
        return false;
    if (error->code == DIAG_no_residue)
        return verify_without_residue(path, answer, error);
    if (error->code != DIAG_not_our_file)
        return false;
    if (!has_hdf_signature(path))
        return FAIL(error, DIAG_archive_damaged,
                    "%s: is empty, or does not start as a NetCDF file does; fetch another copy",
                    path);
    start_answer(answer, FOUND_NOTHING, path);
    return true;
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
    else if (how->is_unnamed && has_been_retired(path, &before))
        soundness = FOUND_NOTHING;
    if (soundness == FOUND_SOUND || soundness == FOUND_READABLE)
        buffer_append(account, answer.data + 1, answer.length - 1);
    buffer_free(&answer);
    return soundness;
}
