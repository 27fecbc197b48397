/* The global attributes that archives and published files have in common. */
#ifndef PD0NC_DEPLOYMENT_GLOBALS_H
#define PD0NC_DEPLOYMENT_GLOBALS_H

#include "deployment/layout.h"
#include "deployment/options.h"

struct geographic_box {
    double south, north, west, east; /* west > east across the date line */
};

/* When and where a file's values lie. What is not known is NO_TIME or NAN. */
struct coverage {
    int64_t start, end, duration; /* ticks */
    int64_t step;                 /* 0 if it has none */
    struct geographic_box box;
    double shallowest, deepest; /* m */
};

/* That of the whole recording. */
struct coverage coverage_of(const struct layout *layout);

/* time_coverage_* and geospatial_*. It warns of a limit that was given otherwise. */
void globals_put_coverage(struct attributes *globals, const struct coverage *coverage);

#define NAME_VOCABULARY "CF Standard Name Table v93"

/* These set `instrument` and `source`, and `title`, unless they were given. */
void globals_put_instrument(struct attributes *globals, const struct recording *recording);
void globals_put_title(struct attributes *globals, const struct recording *recording);

/* Adds the command to the history, after those of any input archives, and sets the dates, the
 * version, the merged metadata and the track's digest. `now` is in ticks. `archive` gives an
 * archive's options, and is NULL for a published file. */
void globals_put_history(struct attributes *globals, struct deployment *deployment,
                         const char *command, int64_t now, const struct convert_options *archive);

#endif
