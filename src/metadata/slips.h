/* Slips of typing in a metadata file that is valid YAML all the same. */
#ifndef PD0NC_METADATA_SLIPS_H
#define PD0NC_METADATA_SLIPS_H

#include "metadata/tree.h"

/* Respells keys such as `Title` and `Magnetic declination`, unless they are quoted or stand beside
 * the right spelling. Appends to `doubts` a warning for each thing that may
 * have been misread. */
void slips_mend(struct tree *tree, const char *name, struct diagnostics *doubts);

#endif
