#include "catalog/site/folder.h"

#include "base/digest.h"
#include "base/files.h"
#include "base/safe_file.h"
#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NAME_DIGITS 16
#define STAMP_DIGITS 8
#define UNFINISHED ".pd0nc-unfinished-"

static struct site_name name_of(const struct catalog_entry *entry, const char *ending)
{
    const char *own = entry->texts[TEXT_NAME];
    struct site_name name;
    snprintf(name.text, sizeof name.text, "%.*s%.20s", NAME_DIGITS, sha256_of(own, strlen(own)).hex,
             ending);
    return name;
}

static struct site_name stamped_name(const struct catalog_entry *entry, const char *extension)
{
    uint32_t stamp = crc32_add(0, &entry->figures.size, sizeof entry->figures.size);
    char ending[STAMP_DIGITS + sizeof "-.png"];
    stamp = crc32_add(stamp, &entry->figures.modified, sizeof entry->figures.modified);
    snprintf(ending, sizeof ending, "-%0*x.%.3s", STAMP_DIGITS, (unsigned)stamp, extension);
    return name_of(entry, ending);
}

struct site_name page_name(const struct catalog_entry *entry)
{
    return name_of(entry, ".html");
}

struct site_name plot_name(const struct catalog_entry *entry)
{
    return stamped_name(entry, "png");
}

struct site_name refusal_name(const struct catalog_entry *entry)
{
    return stamped_name(entry, "txt");
}

static bool is_entry_file(const char *name)
{
    static const char digits[] = "0123456789abcdef";
    if (strspn(name, digits) != NAME_DIGITS)
        return false;
    const char *rest = name + NAME_DIGITS;
    if (*rest != '-' || strspn(rest + 1, digits) != STAMP_DIGITS)
        return strcmp(rest, ".html") == 0;
    rest += 1 + STAMP_DIGITS;
    return strcmp(rest, ".png") == 0 || strcmp(rest, ".txt") == 0;
}

static bool holds(const char *path, const struct buffer *content)
{
    struct stat status;
    struct buffer old = {0};
    struct error ignored;
    bool same = lstat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                (size_t)status.st_size == content->length &&
                text_read_file(&old, path, content->length, &ignored) &&
                old.length == content->length && memcmp(old.data, content->data, old.length) == 0;
    buffer_free(&old);
    return same;
}

static bool replace(const char *path, const char *temporary, const struct buffer *content,
                    struct error *error)
{
    unlink(temporary);
    int fd = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd < 0)
        return FAIL_ERRNO(error, path, "write");
    bool ok = write_all(fd, content->data, content->length);
    ok = close(fd) == 0 && ok && rename(temporary, path) == 0;
    if (!ok) {
        error_set_errno(error, path, "write");
        unlink(temporary);
    }
    return ok;
}

bool folder_write(const char *folder, const char *name, const struct buffer *content,
                  struct error *error)
{
    char *path = path_join(folder, name);
    char *temporary = string_printf("%s/" UNFINISHED "%s", folder, name);
    bool ok = path && temporary && !content->failed
                  ? holds(path, content) || replace(path, temporary, content, error)
                  : FAIL_MEMORY(error);
    free(path);
    free(temporary);
    return ok;
}

bool folder_check(const char *folder, const char *name, const struct buffer *content,
                  struct error *error)
{
    char *path = path_join(folder, name);
    bool ok = path && !content->failed ? holds(path, content) || safe_file_check(path, false, error)
                                       : FAIL_MEMORY(error);
    free(path);
    return ok;
}

static int compare_names(const void *first, const void *second)
{
    return strcmp(first, second);
}

static void sweep(DIR *listing, const struct site_name *kept, size_t count)
{
    for (const struct dirent *file; (file = readdir(listing));) {
        const char *name = file->d_name;
        if (text_starts_with(name, UNFINISHED) || safe_file_is_temporary(name) ||
            (is_entry_file(name) && !bsearch(name, kept, count, sizeof *kept, compare_names)))
            unlinkat(dirfd(listing), name, 0);
    }
}

bool folder_sweep(const char *folder, const struct catalog *catalog, struct error *error)
{
    struct site_name *kept = calloc(3 * catalog->count + 1, sizeof *kept);
    size_t count = 0;
    if (!kept)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < catalog->count; i++) {
        kept[count++] = page_name(&catalog->entries[i]);
        kept[count++] = plot_name(&catalog->entries[i]);
        kept[count++] = refusal_name(&catalog->entries[i]);
    }
    qsort(kept, count, sizeof *kept, compare_names);
    DIR *listing = opendir(folder);
    bool ok = listing || FAIL_ERRNO(error, folder, "read");
    if (listing) {
        sweep(listing, kept, count);
        closedir(listing);
    }
    free(kept);
    return ok;
}
