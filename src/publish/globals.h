/* A published file's global attributes: the user's, the centre's, the coverage and the provenance.
 */
#ifndef PD0NC_PUBLISH_GLOBALS_H
#define PD0NC_PUBLISH_GLOBALS_H

#include "publish/header.h"

/* Comes after the placeholders' values. */
void header_add_globals(struct header *header);

#endif
