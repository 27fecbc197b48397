#include "ingest/published.h"

#include "base/files.h"
#include "base/isolate.h"
#include "base/log.h"
#include "base/safe_file.h"
#include "base/text.h"
#include "deployment/record.h"
#include "ingest/orphans.h"
#include "ingest/published_tag.h"
#include "input/content.h"
#include "input/side_files.h"
#include "netcdf/reader.h"
#include "publish/publish.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *published_folder(const struct run *run, const struct task *task)
{
    return run->real_published ? path_join(run->call->publish_to, task->folder)
                               : path_folder(task->output);
}

bool lies_in_bag(const char *folder)
{
    char *real = path_resolve(folder);
    bool found = false;
    for (char *end; real && !found && (end = strrchr(real, '/')); *end = '\0') {
        char *declaration = path_join(real, "bagit.txt");
        found = declaration && access(declaration, F_OK) == 0;
        free(declaration);
    }
    free(real);
    return found;
}

/* What the tag calls a file of this base name in the task's published folder. */
static char *name_in_tag(const struct run *run, const struct task *task, const char *base)
{
    if (!run->real_published)
        return strdup(base);
    char *folders[] = {path_folder(task->output), published_folder(run, task)};
    char *from = folders[0] ? path_resolve(folders[0]) : NULL;
    char *to = folders[1] ? path_resolve(folders[1]) : NULL;
    char *way = from && to ? path_between(from, to) : NULL;
    char *name = way ? path_join(way, base) : NULL;
    free(folders[0]);
    free(folders[1]);
    free(from);
    free(to);
    free(way);
    return name;
}

/* The path of a file of the tag, if it lies where this run would put it; else NULL. */
static char *path_in_place(const struct run *run, const struct task *task, const char *name)
{
    if (!run->real_published)
        return strchr(name, '/') ? NULL : path_beside(task->output, name);
    char *wanted = name_in_tag(run, task, path_base(name));
    char *folder = wanted && strcmp(wanted, name) == 0 ? published_folder(run, task) : NULL;
    char *path = folder ? path_join(folder, path_base(name)) : NULL;
    free(wanted);
    free(folder);
    return path;
}

char *published_find(const struct run *run, const struct task *task, const struct stat *archive,
                     struct diagnostics *found)
{
    struct buffer tag = {0};
    struct stat status;
    const char *name = tag_read(&tag, task->output) ? tag_next_name(&tag, NULL) : NULL;
    char *path = name && text_starts_with((char *)tag.data, run_profile_digest(run))
                     ? path_in_place(run, task, name)
                     : NULL;
    /* HDF5 does not open a file that is cut short. */
    if (!path || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        modified_at(&status) < modified_at(archive) ||
        !archive_peek(path, (const char *[]){NULL}, NULL)) {
        free(path);
        path = NULL;
    } else if (found) {
        tag_take_diagnostics(&tag, run->call->incoming, found);
    }
    buffer_free(&tag);
    return path;
}

struct republication {
    const struct run *run;
    const struct task *task;
    const struct recording *recording; /* NULL if the file is being withdrawn */
    struct buffer tag;
    struct buffer own_name; /* the archive's, printable */
    char (*blockers)[BASE_NAME_SIZE];
    char *name; /* the new file's in the tag, once it is known */
};

/* What a published file says of where it comes from. */
struct parentage {
    char owner[4 * BASE_NAME_SIZE]; /* empty if it does not say; printable, which may be longer */
    struct content_mark first_source;
};

static bool peek_parentage(const void *context, const char *path, struct buffer *answer,
                           struct error *error)
{
    static const char *const names[] = {OWNER_ATTRIBUTE, "source_sizes", "source_sha256", NULL};
    struct attributes found = {0};
    struct parentage parentage = {0};
    (void)context;
    (void)error;
    if (archive_peek(path, names, &found) && attributes_text(&found, names[0]))
        snprintf(parentage.owner, sizeof parentage.owner, "%s", attributes_text(&found, names[0]));
    const struct attribute *sizes = attributes_find(&found, names[1]);
    const char *digests = attributes_text(&found, names[2]);
    if (digests && sizes && sizes->count > 0 && sizes->numbers[0] >= 0 &&
        sizes->numbers[0] < 0x1p63) {
        parentage.first_source.size = (uint64_t)sizes->numbers[0];
        memcpy(parentage.first_source.sha256.hex, digests, strnlen(digests, SHA256_DIGITS));
    }
    buffer_append(answer, &parentage, sizeof parentage);
    attributes_free(&found);
    return true;
}

static void read_parentage(const char *path, struct parentage *parentage)
{
    struct buffer answer = {0};
    struct error ignored;
    if (call_isolated(peek_parentage, NULL, path, &answer, &ignored))
        memcpy(parentage, answer.data, sizeof *parentage);
    buffer_free(&answer);
}

/* True if the recording has that source, or starts with it. */
static bool continues(const struct recording *recording, const struct content_mark *source)
{
    struct content_probe probe = {*source};
    struct error ignored;
    if (!recording)
        return false;
    for (size_t i = 0; i < recording->count; i++)
        if (strcmp(recording->sources[i].sha256.hex, source->sha256.hex) == 0)
            return true;
    return content_probe(recording->sources, &probe, 1, &ignored) && probe.found;
}

/* True if the tag of `owner`, an archive beside the task's, has this name. */
static bool is_claimed_by(const struct task *task, const char *owner, const char *name)
{
    struct buffer tag = {0};
    char *output = path_beside(task->output, owner);
    bool claimed = !output || !tag_read(&tag, output) || tag_has_name(&tag, name);
    buffer_free(&tag);
    free(output);
    return claimed;
}

/* Of two archives' names. Only the best form is published, so it takes the place of any other. */
static bool is_other_form(const char *archive, const char *own)
{
    char *names[] = {strndup(archive, strlen(archive) - LESSER(strlen(archive), strlen(".nc"))),
                     strndup(own, strlen(own) - strlen(".nc"))};
    bool is_other = names[0] && names[1] && vmdas_is_other_form(names[0], names[1]);
    free(names[0]);
    free(names[1]);
    return is_other;
}

/* Of a file as a tag would name it. The tag decides if a file in its place is too damaged to say,
 * or if the tag has moved with its archive. Other ARCHIVEs may feed a published tree, so there an
 * archive's name alone proves nothing. `parentage` starts as {0}, and gets what the file says. */
static bool is_ours(struct republication *it, const char *path, const char *in_tag,
                    struct parentage *parentage)
{
    struct stat status;
    if (lstat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    bool named = tag_has_name(&it->tag, in_tag);
    bool is_beside = !strchr(in_tag, '/');
    const char *owner = parentage->owner;
    read_parentage(path, parentage);
    if (!*owner) {
        char *in_place = path_in_place(it->run, it->task, in_tag);
        named &= is_beside || in_place;
        free(in_place);
        return named;
    }
    if (strcmp(owner, buffer_text(&it->own_name)) == 0)
        return named || is_beside || continues(it->recording, &parentage->first_source);
    bool is_claimed = is_claimed_by(it->task, owner, in_tag);
    if (!is_claimed && (named || (tag_has_base(&it->tag, path_base(path)) &&
                                  continues(it->recording, &parentage->first_source))))
        return true;
    if (!it->recording || !(is_beside || is_claimed))
        return false;
    if (is_other_form(owner, buffer_text(&it->own_name)))
        return true;
    if (!orphan_is_superseded(it->task, owner, it->recording))
        return false;
    diagnose_fully((struct diagnostic){DIAG_archive_superseded, it->task->output, .topic = owner},
                   "is now published in place of %s, which holds the same recording and has no "
                   "source; compare their attributes before you remove that",
                   owner);
    return true;
}

static bool approve(void *context, const char *path, bool *replace, struct error *error)
{
    struct republication *it = context;
    struct parentage parentage = {0};
    struct stat status;
    char *name = name_in_tag(it->run, it->task, path_base(path));
    if (!name)
        return FAIL_MEMORY(error);
    *replace = lstat(path, &status) == 0;
    if (!*replace || is_ours(it, path, name, &parentage)) {
        it->name = name;
        return tag_write(&it->tag, it->task->output, "", name, error);
    }
    free(name);
    snprintf(it->blockers[0], BASE_NAME_SIZE, "%s", path_base(path));
    snprintf(it->blockers[1], BASE_NAME_SIZE, "%.*s", BASE_NAME_SIZE - 1, parentage.owner);
    return FAIL(error, DIAG_published_name_taken,
                "%s: is the name for the published file of %s, but another file has it; join the "
                "folder's recordings, or give each the metadata that sets its name apart",
                path, buffer_text(&it->own_name));
}

/* Unless it is the new file, by whatever way, or is part of a bag by now. */
static bool remove_if_ours(struct republication *it, const char *name, struct error *error)
{
    char *path = name ? path_beside(it->task->output, name) : NULL;
    char *kept = it->name ? path_beside(it->task->output, it->name) : strdup("");
    bool ok = (path && kept) || FAIL_MEMORY(error);
    if (ok && !same_file(path, kept) && !(strchr(name, '/') && lies_in_bag(path)) &&
        is_ours(it, path, name, &(struct parentage){0}))
        ok = unlink(path) == 0 || errno == ENOENT || FAIL_ERRNO(error, path, "remove it");
    free(path);
    free(kept);
    return ok;
}

/* Each is also sought in today's place, to which it may have been moved by hand. */
static bool remove_earlier_files(struct republication *it, struct error *error)
{
    bool ok = true;
    for (const char *name = NULL; ok && (name = tag_next_name(&it->tag, name));) {
        char *moved = name_in_tag(it->run, it->task, path_base(name));
        ok = remove_if_ours(it, name, error) && remove_if_ours(it, moved, error);
        free(moved);
    }
    return ok;
}

static bool settle_tag(const struct republication *it, struct error *error)
{
    struct buffer json = {0};
    diagnostics_put_json(log_found(), NULL, it->run->call->incoming, &json);
    char *heading = string_printf("%s%s", run_profile_digest(it->run), buffer_text(&json));
    bool ok = heading && !json.failed
                  ? tag_write(&it->tag, it->task->output, heading, it->name, error)
                  : FAIL_MEMORY(error);
    buffer_free(&json);
    free(heading);
    return ok;
}

static bool check_folder(const struct run *run, const char *folder, struct error *error)
{
    if (!run->real_published)
        return true;
    if (lies_in_bag(folder))
        return FAIL(error, DIAG_output_refused,
                    "%s: is a BagIt bag or lies in one, which must not change; move the bag away, "
                    "and bag a copy next time",
                    folder);
    return run_check_folder(run, folder, error);
}

bool published_make(const struct run *run, const struct task *task, struct deployment *deployment,
                    const struct deployment_inputs *inputs, char blockers[BLOCKERS][BASE_NAME_SIZE],
                    struct error *error)
{
    struct republication it = {run, task, &deployment->recording, .blockers = blockers};
    struct attributes extra = {0};
    char *path = NULL;
    char *folder = published_folder(run, task);
    char *command = string_printf(INGEST_COMMAND " --publish %s", run->centre->name);
    text_put_printable(&it.own_name, path_base(task->output));
    attributes_set_text(&extra, OWNER_ATTRIBUTE, buffer_text(&it.own_name));
    const struct publication publication = {.centre = run->centre,
                                            .deployment = deployment,
                                            .inputs = inputs,
                                            .command = command,
                                            .extra = &extra,
                                            .jobs = inputs->jobs,
                                            .folder = folder,
                                            .approve = approve,
                                            .context = &it};
    bool ok = ((tag_read(&it.tag, task->output) && folder && command && !it.own_name.failed &&
                !extra.items.failed) ||
               FAIL_MEMORY(error)) &&
              check_folder(run, folder, error) && publish(&publication, &path, error) &&
              remove_earlier_files(&it, error) && settle_tag(&it, error);
    buffer_free(&it.tag);
    buffer_free(&it.own_name);
    attributes_free(&extra);
    free(it.name);
    free(folder);
    free(command);
    free(path);
    return ok;
}

/* The first file of the tag that exists, or else its namesake in today's place, or NULL. `name`
 * gets what the tag calls it. */
static char *find_earlier(const struct run *run, const struct task *task, const struct buffer *tag,
                          const char **name)
{
    char *folder = published_folder(run, task);
    char *path = NULL;
    for (int today = 0; folder && !path && today < 2; today++) {
        for (*name = NULL; !path && (*name = tag_next_name(tag, *name));) {
            path = today ? path_join(folder, path_base(*name)) : path_beside(task->output, *name);
            if (path && access(path, F_OK) != 0) {
                free(path);
                path = NULL;
            }
        }
    }
    free(folder);
    return path;
}

bool published_is_elsewhere(const struct run *run, const struct task *task)
{
    struct buffer tag = {0};
    struct attributes found = {0};
    const char *name = tag_read(&tag, task->output) ? tag_next_name(&tag, NULL) : NULL;
    char *in_place = name && !tag_next_name(&tag, name) ? path_in_place(run, task, name) : NULL;
    char *path = name && !in_place ? find_earlier(run, task, &tag, &name) : NULL;
    const char *profile =
        path && archive_peek(path, (const char *[]){PUBLISHED_ATTRIBUTE, NULL}, &found)
            ? attributes_text(&found, PUBLISHED_ATTRIBUTE)
            : NULL;
    bool is_elsewhere = profile && strcmp(profile, run->centre->name) == 0;
    attributes_free(&found);
    buffer_free(&tag);
    free(in_place);
    free(path);
    return is_elsewhere;
}

/* The two may be on different disks. The copy keeps its time, by which it is known to be current.
 */
static bool copy_file(const char *from, const char *to, bool replace, struct error *error)
{
    uint8_t piece[64 * KIB];
    struct safe_file copy = {0};
    struct stat status;
    int fd = open(from, O_RDONLY | O_CLOEXEC);
    bool ok = ((fd >= 0 && fstat(fd, &status) == 0) || FAIL_ERRNO(error, from, "read")) &&
              safe_file_open(&copy, to, error);
    for (off_t at = 0; ok && at < status.st_size; at += (off_t)sizeof piece) {
        size_t size = LESSER(sizeof piece, (size_t)(status.st_size - at));
        ok = (read_at(fd, piece, size, (uint64_t)at) == (ssize_t)size ||
              FAIL_ERRNO(error, from, "read")) &&
             (write_all(copy.fd, piece, size) || FAIL_ERRNO(error, to, "write"));
    }
    if (ok)
        (void)futimens(copy.fd, (struct timespec[]){status.st_atim, status.st_mtim});
    ok = ok && safe_file_commit(&copy, replace, error);
    safe_file_discard(&copy);
    if (fd >= 0)
        close(fd);
    return ok;
}

/* If a later delivery of the recording is published under the name, in either place, this one need
 * only go. */
static bool move_earlier(struct republication *it, const char *in_tag, const char *from,
                         const char *to, struct error *error)
{
    struct parentage ours = {0};
    struct parentage theirs = {0};
    bool replace = false;
    /* After a killed run it has none, and must get one that is no profile's. */
    const char *heading = *it->tag.data ? (const char *)it->tag.data : SHA256_PENDING;
    if (same_file(from, to)) {
        it->name = name_in_tag(it->run, it->task, path_base(to));
        return (it->name || FAIL_MEMORY(error)) && remove_earlier_files(it, error) &&
               tag_write(&it->tag, it->task->output, heading, it->name, error);
    }
    read_parentage(to, &theirs);
    if (!is_ours(it, from, in_tag, &ours) ||
        (*theirs.owner && strcmp(ours.owner, theirs.owner) != 0 &&
         strcmp(ours.first_source.sha256.hex, theirs.first_source.sha256.hex) == 0))
        return published_withdraw(it->run, it->task, error);
    return approve(it, to, &replace, error) && copy_file(from, to, replace, error) &&
           remove_earlier_files(it, error) &&
           tag_write(&it->tag, it->task->output, heading, it->name, error);
}

bool published_move(const struct run *run, const struct task *task,
                    char blockers[BLOCKERS][BASE_NAME_SIZE], struct error *error)
{
    struct republication it = {run, task, .blockers = blockers};
    const char *name = NULL;
    char *folder = published_folder(run, task);
    char *from = tag_read(&it.tag, task->output) ? find_earlier(run, task, &it.tag, &name) : NULL;
    char *to = from && folder ? path_join(folder, path_base(from)) : NULL;
    text_put_printable(&it.own_name, path_base(task->output));
    bool ok = !from || (((to && !it.own_name.failed) || FAIL_MEMORY(error)) &&
                        check_folder(run, folder, error) && make_folders(folder, error) &&
                        move_earlier(&it, name, from, to, error));
    buffer_free(&it.tag);
    buffer_free(&it.own_name);
    free(it.name);
    free(folder);
    free(from);
    free(to);
    return ok;
}

bool published_is_tagged(const struct task *task)
{
    struct buffer tag = {0};
    bool is_tagged = tag_read(&tag, task->output) && tag_next_name(&tag, NULL);
    buffer_free(&tag);
    return is_tagged;
}

bool published_withdraw(const struct run *run, const struct task *task, struct error *error)
{
    struct republication it = {run, task};
    char *path = published_tag_path(task->output);
    text_put_printable(&it.own_name, path_base(task->output));
    bool ok =
        ((tag_read(&it.tag, task->output) && path && !it.own_name.failed) || FAIL_MEMORY(error)) &&
        remove_earlier_files(&it, error) &&
        (unlink(path) == 0 || errno == ENOENT || FAIL_ERRNO(error, path, "remove it"));
    buffer_free(&it.tag);
    buffer_free(&it.own_name);
    free(path);
    return ok;
}
