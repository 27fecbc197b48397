/* What a conversion is asked to do. */
#ifndef PD0NC_CONVERT_CONVERSION_H
#define PD0NC_CONVERT_CONVERSION_H

#include "archive/filters.h"
#include "metadata/metadata.h"

/* {0} is the default, but for `jobs`. */
struct convert_options {
    bool pack, currents, no_residue, strict;
    enum compression compression;
    unsigned jobs; /* at least 1; the file does not depend on it */
};

struct conversion {
    struct convert_options options;
    const struct metadata *metadata;
    const char *command;            /* for the history */
    const struct attributes *extra; /* more global attributes, or NULL */
};

#endif
