/* From a recording to a NetCDF file. */
#ifndef PD0NC_CONVERT_CONVERT_H
#define PD0NC_CONVERT_CONVERT_H

#include "base/safe_file.h"
#include "convert/conversion.h"
#include "convert/recording.h"

/* Refuses, before any work, options that the metadata or the environment cannot serve. */
bool convert_check(const struct conversion *conversion, struct error *error);

/* Both passes over an open recording, into an open, empty file, which the caller then commits or
 * discards. */
bool convert(const struct conversion *conversion, struct recording *recording,
             const struct safe_file *file, struct error *error);

#endif
