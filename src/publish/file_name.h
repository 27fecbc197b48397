/* A published file's name, by the centre's rule. */
#ifndef PD0NC_PUBLISH_FILE_NAME_H
#define PD0NC_PUBLISH_FILE_NAME_H

#include "publish/description.h"

/* Sets the description's name and its template, and the placeholder file_stem. Fails for want of a
 * value only if the name is needed. */
bool make_file_name(struct description *description, struct error *error);

#endif
