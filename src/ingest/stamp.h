/* What an output says of its own making, which is all the state that ingest needs.
 *
 * The attribute's first line is the recipe of layers.h. A further line gives one file's size,
 * modification time in nanoseconds, and name within its folder. After a file that is packed come
 * lines for its sources: a plus sign, and the size, SHA-256 and name of what each carries. The
 * sources are in the order of source_sha256. */
#ifndef PD0NC_INGEST_STAMP_H
#define PD0NC_INGEST_STAMP_H

#include "deployment/recording.h"

#define STAMP_ATTRIBUTE "pd0nc_ingest"

/* A file. */
struct stamped_source {
    uint64_t size;
    int64_t modified;
    const char *name; /* as text_put_printable spells it */
};

/* What a source carries once it is unpacked: binary PD0, or a text log. */
struct stamped_content {
    const struct stamped_source *file;
    const char *name;
    uint64_t size;
    struct sha256_text sha256;
    bool unpacked; /* if not, it is the file as it stands, even if that is packed */
};

struct stamp {
    char *text;
    const char *recipe;
    struct stamped_source *sources;
    size_t count;                     /* 0 if the file is damaged or not ingest's */
    struct stamped_content *contents; /* their digests need stamp_read_digests */
    size_t content_count;
    const char *path;
};

/* These fail on system faults only. HDF5 can crash on a damaged file, and if it spins, the process
 * is ended by SIGVTALRM. */
bool stamp_read(struct stamp *stamp, const char *path, struct error *error);
bool stamp_read_digests(struct stamp *stamp, const char *path, struct error *error);
char *peek_text(const char *path, const char *attribute);
void stamp_free(struct stamp *stamp);

bool stamp_names(const struct stamped_source *stamped, const char *path);

/* Sets the attribute in `attributes`. It reads the sources that are packed. */
bool stamp_write(const char *recipe, const struct recording *recording,
                 struct attributes *attributes, struct error *error);

#endif
