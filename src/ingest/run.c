#include "ingest/run.h"

#include "base/files.h"
#include "base/text.h"
#include "deployment/provenance.h"
#include "deployment/report.h"
#include "plot/plot.h"
#include "publish/centre.h"
#include "publish/profile.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* The error names `path`. */
static bool check_folder(const struct run *run, const char *folder, const char *path,
                         struct error *error)
{
    char *real = folder ? path_resolve(folder) : NULL;
    bool ok = real || FAIL_ERRNO(error, path, "find its folder");
    if (ok && path_is_within(real, run->real_incoming) &&
        !(path_is_within(run->real_archive, run->real_incoming) &&
          path_is_within(real, run->real_archive)))
        ok = FAIL(error, DIAG_output_refused,
                  "%s: would lie inside %s, which ingest never changes; choose another place", path,
                  run->call->incoming);
    free(real);
    return ok;
}

bool run_check_outside_incoming(const struct run *run, const char *path, struct error *error)
{
    char *folder = path_folder(path);
    bool ok = check_folder(run, folder, path, error);
    free(folder);
    return ok;
}

bool run_check_folder(const struct run *run, const char *folder, struct error *error)
{
    return check_folder(run, folder, folder, error);
}

bool run_check_output(const struct run *run, const char *path, struct error *error)
{
    char *real = run->real_published ? path_resolve(path) : NULL;
    bool is_misplaced = real && path_is_within(real, run->real_published);
    free(real);
    if (is_misplaced)
        return FAIL(error, DIAG_output_refused,
                    "%s: would lie inside %s, which is for published files only; give "
                    "--publish-to another folder",
                    path, run->call->publish_to);
    return run_check_outside_incoming(run, path, error);
}

static bool find_published_tree(struct run *run, struct error *error)
{
    const char *tree = run->call->publish_to;
    struct stat status;
    if (stat(tree, &status) == 0 && !S_ISDIR(status.st_mode))
        return FAIL(error, DIAG_bad_path, "%s: is not a folder", tree);
    char *real = path_resolve(tree);
    if (!real)
        return FAIL_PATH(error, tree, "use this folder");
    if (strcmp(real, run->real_archive) == 0) {
        free(real);
        return true;
    }
    run->real_published = real;
    if (path_is_within(run->real_archive, real) || path_is_within(run->real_incoming, real))
        return FAIL(error, DIAG_output_refused,
                    "%s: holds INCOMING or ARCHIVE, but is for published files only; give "
                    "--publish-to another folder",
                    tree);
    return run_check_folder(run, tree, error);
}

static bool find_places(struct run *run, struct error *error)
{
    const struct ingestion *call = run->call;
    struct stat status;
    run->real_incoming = realpath(call->incoming, NULL);
    if (!run->real_incoming || stat(call->incoming, &status) != 0)
        return FAIL_PATH(error, call->incoming, "read");
    if (!S_ISDIR(status.st_mode))
        return FAIL(error, DIAG_bad_path, "%s: is not a folder; 'pd0nc convert' takes single files",
                    call->incoming);
    if (!*call->archive)
        return FAIL(error, DIAG_bad_path, "ARCHIVE is an empty name");
    if (stat(call->archive, &status) == 0 && !S_ISDIR(status.st_mode))
        return FAIL(error, DIAG_bad_path, "%s: is not a folder", call->archive);
    run->real_archive = path_resolve(call->archive);
    if (!run->real_archive)
        return FAIL_PATH(error, call->archive, "use this folder");
    return !same_file(run->real_incoming, run->real_archive) ||
           FAIL(error, DIAG_output_refused,
                "%s: is INCOMING too, which ingest never changes; name another folder as ARCHIVE",
                call->archive);
}

static bool check_metadata_files(const struct ingestion *call, struct error *error)
{
    for (size_t i = 0; i < call->metadata_count; i++) {
        struct stat status;
        if (stat(call->metadata[i], &status) != 0)
            return FAIL_PATH(error, call->metadata[i], "read");
        if (!S_ISREG(status.st_mode))
            return FAIL(error, DIAG_bad_path,
                        "%s: is read again for each output, so must be a regular file",
                        call->metadata[i]);
    }
    return true;
}

static bool check_attached_files(const struct ingestion *call, struct error *error)
{
    for (size_t i = 0; i < call->attach_count; i++)
        if (access(call->attach[i], R_OK) != 0)
            return FAIL_PATH(error, call->attach[i], "read");
    return true;
}

static bool check_report(const struct run *run, struct error *error)
{
    const struct ingestion *call = run->call;
    const char *path = call->report;
    if (!path || strcmp(path, "-") == 0)
        return true;
    bool taken = text_ends_with(path, ".nc");
    for (size_t i = 0; i < call->metadata_count; i++)
        taken |= same_file(path, call->metadata[i]);
    if (taken)
        return FAIL(error, DIAG_output_refused,
                    "%s: is an input or an output, so cannot take the report", path);
    return run_check_outside_incoming(run, path, error) && report_check_place(path, error);
}

/* A mistyped folder is better found before a long run than after it. */
static bool check_report_folder(const char *path, struct error *error)
{
    char *folder = path ? path_folder(path) : NULL;
    bool ok = !folder || access(folder, F_OK) == 0 || FAIL_PATH(error, path, "write");
    free(folder);
    return ok;
}

char *run_describe_options(const struct convert_options *options, bool from_itself)
{
    return string_printf(INGEST_COMMAND "%s --compress %s%s%s%s%s", from_itself ? " --refresh" : "",
                         compression_names[options->compression], options->pack ? " --pack" : "",
                         options->currents ? " --currents" : "",
                         options->no_residue ? " --no-residue" : "",
                         options->strict ? " --strict" : "");
}

bool run_open(struct run *run, const struct ingestion *call, struct error *error)
{
    int64_t now;
    *run = (struct run){.call = call, .command = run_describe_options(&call->options, false)};
    if (!run->command)
        return FAIL_MEMORY(error);
    if (call->plot && !plot_available())
        return FAIL(error, DIAG_no_cairo, "--plot needs a pd0nc that was built with cairo");
    if (call->publish_to && !call->profile)
        return FAIL(error, DIAG_bad_option, "--publish-to needs --publish, to name the profile");
    if (call->profile && !(run->centre = centre_load(call->profile, error)))
        return false;
    return creation_time(&now, error) && find_places(run, error) &&
           (!call->publish_to || find_published_tree(run, error)) &&
           check_metadata_files(call, error) && check_attached_files(call, error) &&
           check_report(run, error) &&
           (call->dry_run || (make_folders(call->archive, error) &&
                              (!call->publish_to || make_folders(call->publish_to, error)) &&
                              check_report_folder(call->report, error)));
}

void run_close(struct run *run)
{
    free(run->real_incoming);
    free(run->real_archive);
    free(run->real_published);
    free(run->command);
    centre_free(run->centre);
    *run = (struct run){0};
}

bool run_has_output(const struct run *run, const char *key)
{
    char *output = path_join(run->call->archive, key);
    bool exists = output && access(output, F_OK) == 0;
    free(output);
    return exists;
}

static double seconds_since(struct timespec then)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec - (double)then.tv_sec + (double)(now.tv_nsec - then.tv_nsec) * 1e-9;
}

bool run_finds_fresh(const struct run *run, const struct stat *status)
{
    double age = seconds_since(status->st_mtim);
    /* A date in the future came with the file from a wrong clock. Its arrival is dated by ours. */
    if (age < 0)
        age = seconds_since(status->st_ctim);
    return fabs(age) < run->call->settle;
}

const char *run_profile_digest(const struct run *run)
{
    return run->centre ? run->centre->digest.hex : "";
}

char *picture_path(const char *output)
{
    return string_printf("%.*s.png", (int)(strlen(output) - strlen(".nc")), output);
}

char *published_tag_path(const char *output)
{
    const char *name = path_base(output);
    return string_printf("%.*s.published-%.24s", (int)(name - output), output,
                         sha256_of(name, strlen(name)).hex);
}
