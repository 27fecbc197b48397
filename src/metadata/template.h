/* The commented metadata file that `pd0nc init` prints. */
#ifndef PD0NC_METADATA_TEMPLATE_H
#define PD0NC_METADATA_TEMPLATE_H

#include "base/buffer.h"

/* What a scan found. It goes into comments only. */
struct template_facts {
    const char *sources; /* file names: any bytes at all */
    const char *instrument;
    const char *start, *end; /* ISO 8601, or NULL if no clock is valid */
    /* Likewise, the first and last time in the water; NULL unless it was dry before, or after. */
    const char *wet_from, *wet_until;
    const char *wet_witness; /* what showed that */
    bool facing_up;
    double heading_bias; /* NAN if none was recorded */
    bool has_positions;
    bool clock_is_utc; /* the recording says how to get UTC */
};

/* What a data centre adds. */
struct template_centre {
    struct buffer paragraphs; /* its own keys, as YAML */
    struct buffer taken;      /* the attributes that it asks for or sets itself, for names_have */
    bool takes_moving;        /* platforms, which need no position in the metadata */
    bool needs_track;         /* as dives do */
};

void template_centre_free(struct template_centre *centre);

/* Appends a file that converts as it is, and that claims nothing until someone fills it in.
 * `centre` may be NULL. */
void template_write(const struct template_facts *facts, const struct template_centre *centre,
                    struct buffer *out);

#endif
