/* Slips of typing in a metadata file that is valid YAML all the same. */
#ifndef PD0NC_METADATA_SLIPS_H
#define PD0NC_METADATA_SLIPS_H

#include "metadata/tree.h"

/* Respells keys such as `Title` and `Magnetic declination`, unless they are quoted or stand beside
 * the right spelling. Appends to `doubts` a warning, with a NUL after it, for each thing that may
 * have been misread. */
void slips_mend(struct tree *tree, const char *name, struct buffer *doubts);

#endif
