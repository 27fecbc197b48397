/* The attributes of a published file's variables: the archive's, the profile's, those that say
 * what was done, and the user's. */
#ifndef PD0NC_PUBLISH_VARIABLE_ATTRIBUTES_H
#define PD0NC_PUBLISH_VARIABLE_ATTRIBUTES_H

#include "publish/description.h"

/* Fills in description->variables, after description_make. */
bool describe_variables(struct description *description, struct error *error);

#endif
