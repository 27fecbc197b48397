/* Gives each archive its published files, which then need no entry of their own. One that has
 * none because another form of its VmDas set stands for it gets a note. */
#ifndef PD0NC_CATALOG_PAIRING_H
#define PD0NC_CATALOG_PAIRING_H

#include "catalog/finds.h"

/* The headers have been read. False if memory is short. */
bool pair_published_files(struct finds *finds);

#endif
