/* What the metadata says of a deployment. */
#ifndef PD0NC_METADATA_FACTS_H
#define PD0NC_METADATA_FACTS_H

#include "currents/limits.h"

enum orientation { ORIENTATION_AS_RECORDED, ORIENTATION_UP, ORIENTATION_DOWN };

/* The `deployment` section. A number that was not given is NAN, and a time is NO_TIME. */
struct deployment {
    enum platform platform;
    double latitude, longitude; /* both or neither; the longitude is within -180 to 180 */
    enum orientation orientation;
    int64_t clock_utc_offset; /* ticks east of Greenwich; NO_TIME if not given */
    double magnetic_declination;
    bool bin_mapping;      /* true unless turned off */
    char *track;           /* a path that can be opened from the current folder, or NULL */
    bool track_inherited;  /* an archive named it, and holds its fixes; the file is not read */
    int64_t track_max_gap; /* ticks */
    int64_t start, end;    /* UTC */
    bool join;
};

/* Frees what it owns. */
void deployment_free(struct deployment *deployment);

#endif
