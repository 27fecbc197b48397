/* A quick look at an archive or a published file, as one PNG. */
#ifndef PD0NC_PLOT_PLOT_H
#define PD0NC_PLOT_PLOT_H

#include "base/buffer.h"
#include "base/error.h"

/* False in a build without cairo, where `plot` fails as a usage fault that says how to get it. */
bool plot_available(void);

/* Appends a line with the version of cairo, or with the news that there is none. */
void plot_library_describe(struct buffer *out);

/* Writes `png` whole or not at all. An existing file needs `replace`, and is never the archive.
 * HDF5 can crash on a damaged archive: see base/isolate.h. */
bool plot(const char *archive, const char *png, bool replace, struct error *error);

#endif
