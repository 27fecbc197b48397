/* From a recording to a NetCDF file. */
#ifndef PD0NC_CONVERT_CONVERT_H
#define PD0NC_CONVERT_CONVERT_H

#include "base/safe_file.h"
#include "deployment/conversion.h"
#include "deployment/recording.h"

/* Refuses, before any work, options that the metadata or the environment cannot serve. */
bool convert_check(const struct convert_options *options, const struct metadata *metadata,
                   struct error *error);

/* Both passes over an open recording, into an open, empty file, which the caller then commits or
 * discards. */
bool convert(const struct conversion *conversion, const struct safe_file *file,
             struct error *error);

#endif
