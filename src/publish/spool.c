#include "publish/spool.h"

#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

bool spool_open(struct spool *spool, const char *folder, struct error *error)
{
    int fd = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    spool->folder = fd < 0 ? "TMPDIR" : folder;
    if (fd < 0)
        fd = open_scratch_file(error);
    if (fd < 0)
        return false;
    spool->file = fdopen(fd, "r+");
    if (!spool->file)
        close(fd);
    return spool->file || FAIL_MEMORY(error);
}

void spool_close(struct spool *spool)
{
    if (spool->file)
        fclose(spool->file);
    spool->file = NULL;
}

static bool move(FILE *file, void *data, size_t size, bool reading)
{
    return !data || (reading ? fread(data, 1, size, file) : fwrite(data, 1, size, file)) == size;
}

static bool move_lanes(FILE *file, const struct strip *strip, bool reading)
{
    bool ok = true;
    for (enum holding holding = 0; ok && holding < LANES; holding++) {
        const struct lane *lane = &strip->lanes[holding];
        size_t count = lane_length(holding, strip->head.levels);
        ok = move(file, lane->values, count * sizeof *lane->values, reading) &&
             move(file, lane->grades, count * sizeof *lane->grades, reading) &&
             move(file, lane->errors, count * sizeof *lane->errors, reading) &&
             move(file, lane->counts, count * sizeof *lane->counts, reading);
    }
    return ok;
}

bool spool_put(struct spool *spool, const struct strip *strip, struct error *error)
{
    struct strip_head head = strip->head;
    return (move(spool->file, &head, sizeof head, false) &&
            move_lanes(spool->file, strip, false)) ||
           FAIL_ERRNO(error, spool->folder, "write a scratch file");
}

bool spool_rewind(struct spool *spool, struct error *error)
{
    return (fflush(spool->file) == 0 && fseek(spool->file, 0, SEEK_SET) == 0) ||
           FAIL_ERRNO(error, spool->folder, "write a scratch file");
}

bool spool_get(struct spool *spool, struct strip *strip, struct error *error)
{
    errno = EIO;
    return (move(spool->file, &strip->head, sizeof strip->head, true) &&
            strip->head.levels <= MOST_LEVELS && move_lanes(spool->file, strip, true)) ||
           FAIL_ERRNO(error, spool->folder, "read a scratch file");
}
