#include "publish/spool.h"

#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

bool spool_open(struct spool *spool, const char *folder, struct error *error)
{
    spool->fd = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (spool->fd < 0) {
        folder = "TMPDIR";
        spool->fd = open_scratch_file(error);
    }
    spool->folder = spool->fd < 0 ? NULL : folder;
    return spool->folder;
}

void spool_close(struct spool *spool)
{
    if (spool->folder)
        close(spool->fd);
    spool->folder = NULL;
}

bool spool_put(struct spool *spool, const struct row *row, struct error *error)
{
    const uint8_t *bytes = (const uint8_t *)row;
    if (spool->pending_size == 0 || bytes != spool->pending + spool->pending_size) {
        if (!spool_flush(spool, error))
            return false;
        spool->pending = bytes;
    }
    spool->pending_size += row->size;
    spool->size += row->size;
    spool->rows++;
    return true;
}

bool spool_flush(struct spool *spool, struct error *error)
{
    size_t size = spool->pending_size;
    spool->pending_size = 0;
    return size == 0 || write_all(spool->fd, spool->pending, size) ||
           FAIL_ERRNO(error, spool->folder, "write a scratch file");
}

/* Makes `rows` at least `needed` bytes long, and reads on for as many as `more` rows usually take.
 */
static bool read_ahead(const struct spool *spool, struct buffer *rows, size_t needed, size_t more,
                       struct error *error)
{
    if (rows->length >= needed)
        return true;
    size_t size = needed - rows->length + more * (size_t)(spool->size / spool->rows);
    uint8_t *room = buffer_reserve(rows, size);
    if (!room)
        return FAIL_MEMORY(error);
    errno = EIO;
    ssize_t got = read_at(spool->fd, room, size, spool->read + rows->length);
    rows->length += (size_t)GREATER(got, 0);
    return rows->length >= needed || FAIL_ERRNO(error, spool->folder, "read a scratch file");
}

bool spool_get(struct spool *spool, size_t count, struct buffer *rows, struct error *error)
{
    size_t end = rows->length = 0;
    for (; count > 0; count--) {
        if (!read_ahead(spool, rows, end + sizeof(struct row), count, error))
            return false;
        end += ((const struct row *)(rows->data + end))->size;
        if (!read_ahead(spool, rows, end, count - 1, error))
            return false;
    }
    rows->length = end;
    spool->read += end;
    return true;
}
