#include "base/files.h"

#include "base/buffer.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_folder(const char *path)
{
    size_t length = (size_t)(path_base(path) - path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    return length == 0 ? strdup(".") : strndup(path, length);
}

char *path_join(const char *folder, const char *name)
{
    bool slash = *folder && *name && !text_ends_with(folder, "/");
    return string_printf("%s%s%s", folder, slash ? "/" : "", name);
}

char *path_beside(const char *path, const char *name)
{
    return string_printf("%.*s%s", (int)(path_base(path) - path), path, name);
}

const char *const compression_suffixes[] = {".gz", ".xz", ".bz2", ".zst", NULL};

size_t path_length_uncompressed(const char *path)
{
    for (const char *const *suffix = compression_suffixes; *suffix; suffix++)
        if (strlen(path_base(path)) > strlen(*suffix) && text_ends_with(path, *suffix))
            return strlen(path) - strlen(*suffix);
    return strlen(path);
}

char *path_with_extension(const char *path, const char *extension)
{
    const char *base = path_base(path);
    size_t length = path_length_uncompressed(base);
    const char *dot = memrchr(base, '.', length);
    if (dot && dot != base)
        length = (size_t)(dot - base);
    return string_printf("%.*s%s", (int)length, base, extension);
}

char *path_resolve(const char *path)
{
    char *real = realpath(path, NULL);
    if (real || errno == ENOMEM)
        return real;
    const char *base = path_base(path);
    char *folder = path_folder(path);
    char *above = folder && strcmp(folder, path) != 0 ? path_resolve(folder) : NULL;
    char *joined = NULL;
    if (above && strcmp(base, "..") == 0)
        joined = path_folder(above);
    else if (above)
        joined = path_join(above, strcmp(base, ".") == 0 ? "" : base);
    real = joined ? realpath(joined, NULL) : NULL;
    free(folder);
    free(above);
    if (!real)
        return joined;
    free(joined);
    return real;
}

char *path_between(const char *from, const char *to)
{
    if (path_is_within(to, from))
        return strdup(to + strlen(from) + (to[strlen(from)] == '/'));
    char *above = path_folder(from);
    char *rest = above ? path_between(above, to) : NULL;
    char *way = rest ? path_join("..", rest) : NULL;
    free(above);
    free(rest);
    return way;
}

bool path_is_within(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 &&
           (path[length] == '\0' || path[length] == '/' || text_ends_with(folder, "/"));
}

bool same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

int64_t modified_at(const struct stat *status)
{
    /* Unsigned, so that a date past 2262 wraps instead of overflowing. */
    return (int64_t)((uint64_t)status->st_mtim.tv_sec * 1000000000U +
                     (uint64_t)status->st_mtim.tv_nsec);
}

int rename_unless_taken(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return 0;
    /* NFS lacks the flag, but has hard links. */
    if (errno != EINVAL && errno != ENOSYS)
        return -1;
    if (link(from, to) == 0)
        return unlink(from);
    /* Some file systems have neither; the lock still keeps other pd0nc processes out. */
    struct stat status;
    return errno == EEXIST || lstat(to, &status) == 0 ? -1 : rename(from, to);
}

bool make_folders(const char *path, struct error *error)
{
    struct stat status;
    if (stat(path, &status) == 0) {
        errno = ENOTDIR;
        return S_ISDIR(status.st_mode) || FAIL_PATH(error, path, "use this folder");
    }
    char *parent = path_folder(path);
    if (!parent)
        return FAIL_MEMORY(error);
    bool ok = strcmp(parent, path) == 0 || make_folders(parent, error);
    free(parent);
    if (ok && ((mkdir(path, 0777) != 0 && errno != EEXIST) || !sync_folder_of(path)))
        return FAIL_PATH(error, path, "create this folder");
    return ok;
}

bool sync_folder_of(const char *path)
{
    char *folder = path_folder(path);
    int fd = folder ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    free(folder);
    /* A drop box cannot be opened, and some file systems cannot flush a folder. */
    if (fd < 0)
        return errno == EACCES;
    bool ok = fsync(fd) == 0 || errno == EINVAL;
    close(fd);
    return ok;
}

bool write_all(int fd, const void *data, size_t size)
{
    for (const uint8_t *at = data; size > 0;) {
        ssize_t written = write(fd, at, size);
        if (written < 0 && errno != EINTR)
            return false;
        if (written > 0) {
            at += written;
            size -= (size_t)written;
        }
    }
    return true;
}

ssize_t read_at(int fd, void *data, size_t size, uint64_t offset)
{
    size_t done = 0;
    while (done < size) {
        ssize_t got = pread(fd, (uint8_t *)data + done, size - done, (off_t)(offset + done));
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return -1;
        if (got > 0)
            done += (size_t)got;
    }
    return (ssize_t)done;
}

bool file_starts_with(const char *path, const void *start, size_t size)
{
    uint8_t found[32];
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    bool does = fd >= 0 && read_at(fd, found, LESSER(size, sizeof found), 0) == (ssize_t)size &&
                memcmp(found, start, size) == 0;
    if (fd >= 0)
        close(fd);
    return does;
}

int open_scratch_file(struct error *error)
{
    const char *folder = getenv("TMPDIR");
    if (!folder || !*folder)
        folder = "/tmp";
    char *path = path_join(folder, "pd0nc-XXXXXX");
    int fd = path ? mkostemp(path, O_CLOEXEC | O_APPEND) : -1;
    if (fd < 0)
        error_set_errno(error, folder, "create a scratch file (TMPDIR names another folder)");
    else
        unlink(path);
    free(path);
    return fd;
}

const char *path_of_descriptor(int fd, const char *path, char room[FD_PATH_SIZE])
{
    snprintf(room, FD_PATH_SIZE, "/dev/fd/%d", fd);
    return same_file(room, path) ? room : path;
}
