/* The global attributes: the user's, the coverage and the provenance. */
#ifndef PD0NC_DEPLOYMENT_GLOBALS_H
#define PD0NC_DEPLOYMENT_GLOBALS_H

#include "deployment/layout.h"

/* Comes after the variables. */
bool add_globals(struct layout *layout, struct error *error);

#endif
