/* What an output says of its own making, which is all the state that ingest needs.
 *
 * The attribute's first line is the recipe of layers.h. A further line gives one file's size,
 * modification time in nanoseconds, and name within its folder. After a file that is packed come
 * lines for its sources: a plus sign, and the size, SHA-256 and name of what each carries. The
 * sources are in the order of source_sha256. */
#ifndef PD0NC_INGEST_STAMP_H
#define PD0NC_INGEST_STAMP_H

#include "deployment/recording.h"
#include "input/content.h"

struct stamped_file {
    uint64_t size;
    int64_t modified;
    const char *name; /* as text_put_printable spells it */
};

/* What a source carries once it is unpacked: binary PD0, or a text log. */
struct stamped_content {
    const struct stamped_file *file;
    const char *name;
    struct content_mark mark;
    bool unpacked; /* if not, it is the file as it stands, even if that is packed */
};

struct stamp {
    const char *path;
    const char *version; /* of the pd0nc that wrote it; NULL unless the file is an archive */
    bool self_made;      /* it was refreshed from itself, and has the stamp of its forerunner */
    const char *recipe;
    struct stamped_file *files;
    size_t count; /* 0 if the file is damaged or not ingest's */
    struct stamped_content *contents;
    size_t content_count;

    struct attributes attributes; /* as they were read */
    char *lines;
};

/* It fails on system faults only, but HDF5 can crash on a damaged file. `path` is borrowed. It
 * reads the archive's record too if that is asked. Call stamp_free whatever the result. */
bool stamp_read(struct stamp *stamp, const char *path, bool with_record, struct error *error);
void stamp_free(struct stamp *stamp);

bool stamp_names(const struct stamped_file *stamped, const char *path);

/* These set the attributes for a new output. The first reads the sources that are packed. */
bool stamp_write(struct attributes *attributes, const char *recipe,
                 const struct recording *recording, struct error *error);
void stamp_copy(struct attributes *attributes, const struct stamp *stamp, bool self_made);

#endif
