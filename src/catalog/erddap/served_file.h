/* What is read of each file that ERDDAP is to serve. A dataset is known by the first of its files.
 */
#ifndef PD0NC_CATALOG_ERDDAP_SERVED_FILE_H
#define PD0NC_CATALOG_ERDDAP_SERVED_FILE_H

#include "base/buffer.h"
#include "base/error.h"

#include <string.h>

enum served_text {
    SERVED_KIND, /* as in identity.h, like the next */
    SERVED_LABEL,
    SERVED_TEMPLATE,
    SERVED_IS_IN_NAME, /* not empty if its name says which deployment it is of */
    SERVED_START,      /* in ISO 8601, like the next */
    SERVED_END,
    SERVED_LACKING,
    SERVED_SETTINGS,
    SERVED_COLUMNS, /* a list of names, which ends with an empty one */
    SERVED_TEXTS,
};

struct served_file {
    const char *path;
    char *folder; /* resolved, and ending in a slash */
    struct buffer answer;
    const char *texts[SERVED_TEXTS];
    struct served_file *next; /* of its dataset */
    bool follows;             /* an earlier one of its dataset */
};

/* In a run of texts, the one after this. */
static inline const char *text_after(const char *text)
{
    return text + strlen(text) + 1;
}

/* Reads the one at `path`. It forks. Free it even after a failure. */
bool served_file_read(struct served_file *file, struct error *error);
void served_file_free(struct served_file *file);

/* True if they share a dataset. */
bool served_files_are_alike(const struct served_file *a, const struct served_file *b);

bool dataset_has_file(const struct served_file *first, const char *folder, const char *name);

/* One of the dataset's files that shares some time with `file`, or NULL. */
const struct served_file *dataset_find_overlap(const struct served_file *first,
                                               const struct served_file *file);
void warn_of_overlap(const char *path, const char *other);

#endif
