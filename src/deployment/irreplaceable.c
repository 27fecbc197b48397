#include "deployment/irreplaceable.h"

#include "base/files.h"
#include "base/isolate.h"
#include "input/guess.h"
#include "input/opening.h"
#include "netcdf/reader.h"
#include "residue/unpack.h"

#include <errno.h>
#include <fcntl.h>
#include <netcdf.h>
#include <string.h>
#include <unistd.h>

#define ARCHIVE_ATTRIBUTE "pd0nc_format"

static bool refuse(const char *path, const char *what, struct error *error)
{
    return FAIL(error, DIAG_output_refused,
                "%s: %s, so it is not replaced, even with --force; name another file, or remove "
                "this one yourself",
                path, what);
}

/* Another program may have saved an archive in one of the formats before NetCDF-4. */
static bool peek_classic(int fd, const char *path, bool *is_archive)
{
    char room[FD_PATH_SIZE];
    int file;
    errno = 0;
    if (nc_open(path_of_descriptor(fd, path, room), NC_NOWRITE, &file) != NC_NOERR)
        return false;
    *is_archive = nc_inq_att(file, NC_GLOBAL, ARCHIVE_ATTRIBUTE, NULL, NULL) == NC_NOERR;
    nc_close(file);
    return true;
}

/* For call_isolated. `classic` points at the open file if it is in such a format. */
static bool check_netcdf(const void *classic, const char *path, struct buffer *answer,
                         struct error *error)
{
    struct attributes found = {0};
    bool is_archive = false;
    bool read = classic
                    ? peek_classic(*(const int *)classic, path, &is_archive)
                    : archive_peek(path, (const char *const[]){ARCHIVE_ATTRIBUTE, NULL}, &found);
    int reason = errno;
    (void)answer;
    is_archive |= attributes_count(&found) > 0 || found.items.failed;
    attributes_free(&found);
    errno = reason;
    if (is_archive)
        return refuse(path, "is an archive", error);
    if (!read && errno && !classic)
        return FAIL_ERRNO(error, path, "read");
    return read || FAIL(error, DIAG_archive_damaged, "%s: is damaged", path);
}

static bool check_other(const char *path, bool even_damaged, struct error *error)
{
    struct source source;
    bool ok = source_open(&source, path, error);
    if (ok && source.holds_frames)
        ok = refuse(path, "is a PD0 recording", error);
    else if (ok && (source.packed || source.gzip))
        ok = refuse(path, "is packed, and may hold a recording or an archive", error);
    else if (ok && !even_damaged) {
        struct guess guess = source_guess(&source);
        if (guess.kind == SEEMS_DAMAGED_PD0 || guess.kind == SEEMS_PACKED)
            ok = refuse(path, "may be a PD0 recording that is damaged or encoded", error);
    }
    source_close(&source);
    return ok;
}

bool check_replaceable(const char *path, bool even_damaged, struct error *error)
{
    struct stat status;
    struct error found = {0};
    char start[3] = {0};
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
        return true;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return FAIL_PATH(error, path, "read it, to see whether it is an archive");
    (void)read_at(fd, start, sizeof start, 0);
    bool classic = memcmp(start, "CDF", sizeof start) == 0;
    bool ok = classic || seems_archive(path)
                  ? call_isolated(check_netcdf, classic ? &fd : NULL, path, NULL, &found)
                  : check_other(path, even_damaged, &found);
    close(fd);
    if (found.code == DIAG_archive_damaged)
        return even_damaged ||
               refuse(path, "is too damaged to tell whether it is an archive", error);
    if (!ok)
        *error = found;
    return ok;
}
