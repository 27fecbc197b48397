/* What a conversion is asked to do. */
#ifndef PD0NC_DEPLOYMENT_CONVERSION_H
#define PD0NC_DEPLOYMENT_CONVERSION_H

#include "deployment/deployment.h"
#include "deployment/options.h"

struct conversion {
    struct convert_options options;
    struct deployment *deployment;
    const char *command;            /* for the history */
    const struct attributes *extra; /* more global attributes, or NULL */
    const char *incoming; /* a folder whose place the archive is not to depend on, or NULL */
};

#endif
