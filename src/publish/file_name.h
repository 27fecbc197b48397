/* A published file's name, by the centre's rule. */
#ifndef PD0NC_PUBLISH_FILE_NAME_H
#define PD0NC_PUBLISH_FILE_NAME_H

#include "publish/publication.h"

/* Fills in the name, and its template with {...} for the fields that growth may change, and adds
 * file_stem to the placeholders' `values`. If one has no value both stay empty, which is an error
 * only if the name is needed. */
bool make_file_name(const struct publication *publication, struct attributes *values,
                    struct buffer *name, struct buffer *template, struct error *error);

#endif
