#include "base/safe_file.h"

#include "base/buffer.h"
#include "base/digest.h"
#include "base/files.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define PREFIX ".pd0nc-"
#define SUFFIX ".tmp"
#define HASH_DIGITS 24
#define HOST_DIGITS 8
#define ABANDONED_AFTER_SECONDS 86400
/* On SMB a lock is mandatory, and would stop HDF5's own descriptor from writing. No file reaches
 * this byte. */
#define LOCKED_BYTE ((off_t)1 << 62)

enum claim { CLAIMED, HELD_ELSEWHERE, MOVED, NO_LOCKS, CLAIM_FAILED };

/* The lock belongs to the descriptor, so it outlasts HDF5 opening and closing the same file. */
static enum claim claim(int fd, const char *temporary, bool wait)
{
    struct flock lock = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = LOCKED_BYTE, .l_len = 1};
    struct stat held;
    struct stat named;
    if (fcntl(fd, wait ? F_OFD_SETLKW : F_OFD_SETLK, &lock) != 0) {
        if (errno == ENOSYS || errno == ENOLCK || errno == EOPNOTSUPP || errno == EINVAL)
            return NO_LOCKS;
        return errno == EAGAIN || errno == EACCES ? HELD_ELSEWHERE : CLAIM_FAILED;
    }
    if (fstat(fd, &held) != 0)
        return CLAIM_FAILED;
    /* The last holder may have renamed or removed it between our open and our lock. */
    if (lstat(temporary, &named) != 0 || held.st_ino != named.st_ino)
        return MOVED;
    if (held.st_nlink == 1)
        return CLAIMED;
    /* A writer was killed between link and unlink: the content is a finished output. */
    return unlink(temporary) == 0 ? MOVED : CLAIM_FAILED;
}

static struct sha256_text this_host(void)
{
    char name[256] = {0};
    gethostname(name, sizeof name - 1);
    struct sha256_text digest = sha256_of(name, strlen(name));
    digest.hex[HOST_DIGITS] = '\0';
    return digest;
}

/* The shared name, then "-HOST-PROCESS". */
static bool open_unlocked(struct safe_file *file, const char *shared, struct error *error)
{
    char *own = string_printf("%.*s-%s-%ld" SUFFIX, (int)(strlen(shared) - strlen(SUFFIX)), shared,
                              this_host().hex, (long)getpid());
    if (!own)
        return FAIL_MEMORY(error);
    /* What has this name was left by a process that is gone. */
    unlink(own);
    file->fd = open(own, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file->fd >= 0) {
        file->temporary = own;
        return true;
    }
    error_set_path(error, file->path, "write");
    free(own);
    return false;
}

/* For a descriptor of the shared name that did not become ours. */
static bool give_up(struct safe_file *file, int fd, const char *shared, enum claim result,
                    struct error *error)
{
    struct stat status = {0};
    if (result == CLAIM_FAILED || result == CLAIMED)
        error_set_errno(error, file->path, "lock a temporary file beside it");
    fstat(fd, &status);
    close(fd);
    file->busy = result == HELD_ELSEWHERE;
    file->busy_since = status.st_mtime;
    if (file->busy)
        return FAIL(error, DIAG_output_busy, "%s: another pd0nc is writing this file", file->path);
    /* If it is not empty, a host that has locks may be writing it. */
    if (status.st_size == 0 && result == NO_LOCKS)
        unlink(shared);
    return result == NO_LOCKS && open_unlocked(file, shared, error);
}

static bool open_temporary(struct safe_file *file, const char *path, bool wait, struct error *error)
{
    const char *base = path_base(path);
    char *shared = string_printf("%.*s" PREFIX "%.*s" SUFFIX, (int)(base - path), path, HASH_DIGITS,
                                 sha256_of(base, strlen(base)).hex);
    enum claim result = MOVED;
    int fd = -1;
    *file = (struct safe_file){.path = path};
    if (!shared)
        return FAIL_MEMORY(error);
    while (result == MOVED &&
           (fd = open(shared, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666)) >= 0) {
        result = claim(fd, shared, wait);
        if (result == MOVED)
            close(fd);
    }
    if (result == CLAIMED && ftruncate(fd, 0) == 0) {
        file->fd = fd;
        file->temporary = shared;
        return true;
    }
    bool ok = fd < 0 ? FAIL_PATH(error, path, "write") : give_up(file, fd, shared, result, error);
    free(shared);
    return ok;
}

bool safe_file_open(struct safe_file *file, const char *path, struct error *error)
{
    return open_temporary(file, path, false, error);
}

static void release(struct safe_file *file)
{
    close(file->fd);
    free(file->temporary);
    file->temporary = NULL;
}

static bool refuse_existing(const char *path, struct error *error)
{
    return FAIL(error, DIAG_output_exists, "%s: already exists; --force replaces it", path);
}

bool safe_file_commit(struct safe_file *file, bool replace, struct error *error)
{
    if (fsync(file->fd) != 0 ||
        (replace ? rename : rename_unless_taken)(file->temporary, file->path) != 0) {
        if (errno == EEXIST)
            refuse_existing(file->path, error);
        else
            error_set_path(error, file->path, "write");
        safe_file_discard(file);
        return false;
    }
    release(file);
    return sync_folder_of(file->path) || FAIL_ERRNO(error, file->path, "flush its folder");
}

void safe_file_discard(struct safe_file *file)
{
    if (file->temporary) {
        unlink(file->temporary);
        release(file);
    }
}

bool safe_file_check(const char *path, bool replace, struct error *error)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return (errno == ENOENT && *path_base(path)) || FAIL_PATH(error, path, "write");
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return FAIL(error, DIAG_bad_path, "%s: exists and is not a regular file", path);
    return replace || refuse_existing(path, error);
}

static bool write_through(const char *path, const void *data, size_t size, struct error *error)
{
    int fd = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (fd < 0)
        return FAIL_PATH(error, path, "write");
    bool ok = write_all(fd, data, size) || FAIL_ERRNO(error, path, "write");
    close(fd);
    return ok;
}

bool safe_file_write(const char *path, const void *data, size_t size, struct error *error)
{
    struct stat status;
    /* /dev/stdout is a link that may lead to a regular file, and must not be renamed over. */
    if (stat(path, &status) == 0 && (!S_ISREG(status.st_mode) || same_file(path, "/dev/stdout") ||
                                     same_file(path, "/dev/stderr")))
        return write_through(path, data, size, error);
    struct safe_file file;
    if (!open_temporary(&file, path, true, error))
        return false;
    bool ok = (write_all(file.fd, data, size) || FAIL_ERRNO(error, path, "write")) &&
              safe_file_commit(&file, true, error);
    safe_file_discard(&file);
    return ok;
}

/* What follows the shared part of a temporary file's name; NULL for any other name. */
static const char *ending_of(const char *name)
{
    bool fits = text_starts_with(name, PREFIX) && text_ends_with(name, SUFFIX) &&
                strspn(name + strlen(PREFIX), "0123456789abcdef") == HASH_DIGITS;
    return fits ? name + strlen(PREFIX) + HASH_DIGITS : NULL;
}

bool safe_file_can_lock(const char *folder)
{
    struct safe_file file;
    struct error ignored;
    char *path = string_printf("%s/lock-%s-%ld", folder, this_host().hex, (long)getpid());
    bool opened = path && safe_file_open(&file, path, &ignored);
    const char *ending = opened ? ending_of(path_base(file.temporary)) : NULL;
    bool can = !ending || *ending != '-';
    if (opened)
        safe_file_discard(&file);
    free(path);
    return can;
}

bool safe_file_is_temporary(const char *name)
{
    return ending_of(name);
}

static bool writer_is_gone(const char *ending)
{
    if (*ending != '-' || !text_starts_with(ending + 1, this_host().hex))
        return false;
    long process = strtol(ending + 1 + HOST_DIGITS + 1, NULL, 10);
    return process > 0 && kill((pid_t)process, 0) != 0 && errno == ESRCH;
}

void safe_file_remove_abandoned(const char *temporary)
{
    struct stat status;
    const char *ending = ending_of(path_base(temporary));
    int fd = ending ? open(temporary, O_RDWR | O_NOFOLLOW | O_CLOEXEC) : -1;
    if (fd < 0)
        return;
    enum claim result = *ending == '-' ? NO_LOCKS : claim(fd, temporary, false);
    bool old = fstat(fd, &status) == 0 && time(NULL) - status.st_mtime > ABANDONED_AFTER_SECONDS;
    if (result == CLAIMED || (result == NO_LOCKS && (old || writer_is_gone(ending))))
        unlink(temporary);
    close(fd);
}
