/* The `deployment` section. */
#ifndef PD0NC_METADATA_DEPLOYMENT_H
#define PD0NC_METADATA_DEPLOYMENT_H

#include "metadata/facts.h"
#include "metadata/tree.h"

enum deployment_key {
    KEY_PLATFORM,
    KEY_LATITUDE,
    KEY_LONGITUDE,
    KEY_ORIENTATION,
    KEY_CLOCK_UTC_OFFSET,
    KEY_MAGNETIC_DECLINATION,
    KEY_BIN_MAPPING,
    KEY_TRACK,
    KEY_TRACK_MAX_GAP,
    KEY_START,
    KEY_END,
    KEY_JOIN,
    KEY_CLOCK_DRIFT,
    KEY_HEADING_SOURCE,
    KEY_HEADING_ALIGNMENT,
    KEY_TILTS_APPLIED,
    KEY_BEAM_ANGLE,
    KEY_SALINITY,
    KEY_TRANSDUCER,
    KEY_PRESSURE_OFFSET,
    DEPLOYMENT_KEYS,
};

/* From this key on, the names were free for global attributes in a release, so they stay so. */
#define FIRST_KEY_THAT_MAY_BE_ATTRIBUTE KEY_CLOCK_DRIFT

/* NULL at the end. */
extern const char *const deployment_keys[DEPLOYMENT_KEYS + 1];

/* The entry that last set each key, or NULL. The entries belong to the layers' trees. */
struct deployment_given {
    const struct entry *entries[DEPLOYMENT_KEYS];
};

struct deployment_facts facts_defaults(void);

/* Lays one file's section over what earlier files gave. */
bool deployment_read(struct deployment_facts *facts, struct deployment_given *given,
                     const struct entry *section, struct error *error);

/* Checks the keys against each other, once all layers are read. */
bool deployment_check(const struct deployment_facts *facts, const struct deployment_given *given,
                      struct error *error);

/* Appends the keys that were given as one member of a JSON object, or nothing if none was. */
void deployment_put_json(const struct deployment_facts *facts, const struct deployment_given *given,
                         struct buffer *out);

#endif
