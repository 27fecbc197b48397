/* The options that shape an archive. */
#ifndef PD0NC_DEPLOYMENT_OPTIONS_H
#define PD0NC_DEPLOYMENT_OPTIONS_H

#include "netcdf/filters.h"

/* {0} is the default, but for `jobs`. */
struct convert_options {
    bool pack, currents, no_residue, strict;
    enum compression compression;
    unsigned jobs; /* at least 1; the file does not depend on it */
};

#endif
