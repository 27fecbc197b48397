#include "ingest/notes.h"

#include "base/files.h"
#include "base/log.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FOLDER ".pd0nc"
#define TREE_DIGITS 8
#define KEY_DIGITS 24

struct note_name {
    char text[TREE_DIGITS + 1 + KEY_DIGITS + 1];
};

/* Several trees may feed one archive, and must not prune each other's notes. */
static struct note_name name_note(const struct run *run, const char *key)
{
    struct note_name name;
    snprintf(name.text, sizeof name.text, "%.*s-%.*s", TREE_DIGITS,
             sha256_of(run->real_incoming, strlen(run->real_incoming)).hex, KEY_DIGITS,
             sha256_of(key, strlen(key)).hex);
    return name;
}

static char *note_path(const struct run *run, const struct task *task)
{
    return string_printf("%s/" FOLDER "/%s", run->call->archive, name_note(run, task->key).text);
}

/* A note has a line each for: a SHA-256 of the rest; the situation; the outcome; the fault, with an
 * f if it is final and a d if it is deferred; and the memory. The message or the deferred warnings
 * follow. */
static void parse_memory(char *line, struct memory *memory)
{
    uint32_t *const numbers[] = {&memory->terms, &memory->obstacle, &memory->sightings,
                                 &memory->told};
    memory->since = strtoll(line, &line, 10);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        *numbers[i] = (uint32_t)strtoul(line, &line, 10);
    while (*line == ' ' && memory->warning_count < MOST_WARNINGS_KEPT)
        memory->warnings[memory->warning_count++] = (uint32_t)strtoul(line, &line, 10);
}

static bool parse(char *text, struct verdict *verdict)
{
    const char *check = strsep(&text, "\n");
    if (!text || strcmp(check, sha256_of(text, strlen(text)).hex) != 0)
        return false;
    const char *situation = strsep(&text, "\n");
    const char *outcome = strsep(&text, "\n");
    const char *fault = strsep(&text, "\n");
    char *memory = strsep(&text, "\n");
    if (!text || *fault < '0' || *fault > '0' + FAULT_SYSTEM)
        return false;
    snprintf(verdict->situation.hex, sizeof verdict->situation.hex, "%s", situation);
    verdict->final = strchr(fault, 'f');
    verdict->deferred = strchr(fault, 'd');
    parse_memory(memory, &verdict->memory);
    if (*fault == '0')
        snprintf(verdict->news, sizeof verdict->news, "%s", text);
    else
        error_set(&verdict->error, DIAG_io_error, "%s", text);
    verdict->error.fault = (enum fault)(*fault - '0');
    for (verdict->outcome = 0; verdict->outcome < OUTCOMES; verdict->outcome++)
        if (strcmp(outcome, outcome_name(verdict->outcome)) == 0)
            return true;
    return false;
}

static void spell(const struct verdict *verdict, struct buffer *out)
{
    const struct memory *memory = &verdict->memory;
    buffer_printf(out, "%s\n%s\n%d%s%s\n", verdict->situation.hex, outcome_name(verdict->outcome),
                  (int)verdict->error.fault, verdict->final ? "f" : "",
                  verdict->deferred ? "d" : "");
    buffer_printf(out, "%" PRId64 " %" PRIu32 " %" PRIu32 " %" PRIu32 " %" PRIu32, memory->since,
                  memory->terms, memory->obstacle, memory->sightings, memory->told);
    for (size_t i = 0; i < memory->warning_count; i++)
        buffer_printf(out, " %" PRIu32, memory->warnings[i]);
    buffer_put(out, '\n');
    if (verdict->error.fault != FAULT_NONE)
        buffer_puts(out, verdict->error.message);
    else if (verdict->deferred)
        buffer_puts(out, verdict->news);
}

bool note_read(const struct run *run, const struct task *task, struct verdict *verdict)
{
    char text[4 * KIB] = {0};
    char *path = note_path(run, task);
    int fd = path ? open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC) : -1;
    free(path);
    if (fd < 0)
        return false;
    bool read = read_at(fd, text, sizeof text - 1, 0) > 0;
    close(fd);
    return read && parse(text, verdict);
}

void note_write(const struct run *run, const struct task *task, const struct verdict *verdict)
{
    char *path = note_path(run, task);
    char *folder = path ? path_folder(path) : NULL;
    struct buffer text = {0};
    spell(verdict, &text);
    const char *body = buffer_text(&text);
    bool worth_keeping = verdict->situation.hex[0] || verdict->memory.warning_count > 0 ||
                         verdict->memory.sightings > 0;
    if (path)
        unlink(path);
    if (folder && !text.failed && worth_keeping) {
        mkdir(folder, 0777);
        int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (fd >= 0) {
            dprintf(fd, "%s\n%s", sha256_of(body, strlen(body)).hex, body);
            close(fd);
        }
    }
    free(path);
    free(folder);
    buffer_free(&text);
}

void notes_warn_of_locks(const struct run *run)
{
    char *folder = path_join(run->call->archive, FOLDER);
    char *said = folder ? path_join(folder, "no-locks") : NULL;
    if (said && access(said, F_OK) != 0 && !safe_file_can_lock(run->call->archive)) {
        diagnose(DIAG_no_locks, run->call->archive,
                 "its file system has no locks. Every output is still written whole, but runs "
                 "that overlap may do the same work, and leave an output out of date until the "
                 "next; a killed run's temporary file may stay for a day");
        mkdir(folder, 0777);
        int fd = open(said, O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        if (fd >= 0)
            close(fd);
    }
    free(folder);
    free(said);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(a, b);
}

void notes_prune(const struct run *run, const struct task *tasks, size_t count)
{
    char *path = path_join(run->call->archive, FOLDER);
    DIR *folder = path ? opendir(path) : NULL;
    struct note_name *wanted = folder ? calloc(count + 1, sizeof *wanted) : NULL;
    if (wanted) {
        const struct note_name ours = name_note(run, "");
        for (size_t i = 0; i < count; i++)
            wanted[i] = name_note(run, tasks[i].key);
        qsort(wanted, count, sizeof *wanted, compare_names);
        for (const struct dirent *entry; (entry = readdir(folder));)
            if (strncmp(entry->d_name, ours.text, TREE_DIGITS + 1) == 0 &&
                !bsearch(entry->d_name, wanted, count, sizeof *wanted, compare_names))
                unlinkat(dirfd(folder), entry->d_name, 0);
    }
    if (folder)
        closedir(folder);
    free(wanted);
    free(path);
}
