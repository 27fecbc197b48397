/* The `publish` section. */
#ifndef PD0NC_METADATA_PUBLISHING_H
#define PD0NC_METADATA_PUBLISHING_H

#include "base/buffer.h"
#include "base/error.h"

/* That of metadata/tree.h, which cannot be included beside <search.h>. */
struct entry;

#define DEEPEST_LEVEL 12000.0 /* m */
#define FINEST_DEPTH_STEP 0.01

/* Values of `average` that are no duration. */
#define AVERAGE_NONE 0
#define AVERAGE_BURSTS (-1)

struct publishing {
    int64_t average;                         /* ticks */
    double depth_step, depth_min, depth_max; /* m; NAN if not given */
    double first_cell;                       /* likewise */
    unsigned accepted;                       /* bit n: enum check_id n */
};

/* NULL at the end. */
extern const char *const publishing_keys[];

struct publishing publishing_defaults(void);

/* Lays one file's section over what earlier files gave. `limit` is kept at the entry that last set
 * depth_min or depth_max. */
bool publishing_read(struct publishing *publishing, const struct entry **limit,
                     const struct entry *section, struct error *error);

/* Checks the keys against each other, once all layers are read. */
bool publishing_check(const struct publishing *publishing, const struct entry *limit,
                      struct error *error);

bool publishing_is_default(const struct publishing *publishing);

/* Appends what is not the default as one member of a JSON object, or nothing. */
void publishing_put_json(const struct publishing *publishing, struct buffer *out);

#endif
