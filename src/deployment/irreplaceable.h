/* Keeps a file that can be made again, such as a published file or a plot, from taking the place
 * of one that cannot. */
#ifndef PD0NC_DEPLOYMENT_IRREPLACEABLE_H
#define PD0NC_DEPLOYMENT_IRREPLACEABLE_H

#include "base/error.h"

/* Fails with DIAG_output_refused if `path` is an archive or a recording, or is packed and so may
 * hold one. A file that is too damaged to tell passes only with `even_damaged`. It forks, so call
 * it while there is one thread only. */
bool check_replaceable(const char *path, bool even_damaged, struct error *error);

#endif
