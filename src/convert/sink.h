/* The archive's sink: takes every variable of pass 2, and the residue. */
#ifndef PD0NC_CONVERT_SINK_H
#define PD0NC_CONVERT_SINK_H

#include "base/safe_file.h"
#include "deployment/conversion.h"
#include "deployment/layout.h"

/* The layout is from archive_layout_make. The file is open and empty. */
bool write_archive(const struct conversion *conversion, struct layout *layout,
                   const struct safe_file *file, struct error *error);

#endif
