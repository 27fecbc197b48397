/* Preloaded by test_locks.py, to give a local disk the locks of a network one. With LOCKS=ENOSYS or
 * ENOLCK there are none. With LOCKS=mandatory, as on SMB, a descriptor cannot touch bytes that
 * another has locked. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool locks_are(const char *kind)
{
    const char *given = getenv("LOCKS");
    return given && strcmp(given, kind) == 0;
}

static bool has_no_locks(void)
{
    if (!locks_are("ENOSYS") && !locks_are("ENOLCK"))
        return false;
    errno = locks_are("ENOSYS") ? ENOSYS : ENOLCK;
    return true;
}

static bool is_barred(int fd, off_t offset, size_t size)
{
    struct flock lock = {.l_type = F_WRLCK,
                         .l_whence = offset < 0 ? SEEK_CUR : SEEK_SET,
                         .l_start = offset < 0 ? 0 : offset,
                         .l_len = (off_t)size};
    if (!locks_are("mandatory") || size == 0 || syscall(SYS_fcntl, fd, F_OFD_GETLK, &lock) != 0 ||
        lock.l_type == F_UNLCK)
        return false;
    errno = EACCES;
    return true;
}

static int control(int fd, int command, ...)
{
    va_list arguments;
    va_start(arguments, command);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    bool locks = command == F_SETLK || command == F_SETLKW || command == F_OFD_SETLK ||
                 command == F_OFD_SETLKW;
    return locks && has_no_locks() ? -1 : (int)syscall(SYS_fcntl, fd, command, argument);
}

static int lock_whole(int fd, int operation)
{
    return has_no_locks() ? -1 : (int)syscall(SYS_flock, fd, operation);
}

static ssize_t write_here(int fd, const void *data, size_t size)
{
    return is_barred(fd, -1, size) ? -1 : syscall(SYS_write, fd, data, size);
}

static ssize_t write_at(int fd, const void *data, size_t size, off_t offset)
{
    return is_barred(fd, offset, size) ? -1 : syscall(SYS_pwrite64, fd, data, size, offset);
}

static ssize_t read_at(int fd, void *data, size_t size, off_t offset)
{
    return is_barred(fd, offset, size) ? -1 : syscall(SYS_pread64, fd, data, size, offset);
}

#define EXPORT(function, symbol)                                                                   \
    extern __typeof__(function) as_##symbol __asm__(#symbol) __attribute__((alias(#function)))

EXPORT(control, fcntl);
EXPORT(control, fcntl64);
EXPORT(lock_whole, flock);
EXPORT(write_here, write);
EXPORT(write_at, pwrite);
EXPORT(write_at, pwrite64);
EXPORT(read_at, pread);
EXPORT(read_at, pread64);
