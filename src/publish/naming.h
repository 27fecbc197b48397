/* The values that pd0nc computes for a profile's placeholders, and the file's name. */
#ifndef PD0NC_PUBLISH_NAMING_H
#define PD0NC_PUBLISH_NAMING_H

#include "publish/header.h"

/* Adds them to the user's keys, in header->values. */
bool header_compute_values(struct header *header, struct error *error);

/* Fails only if the name is needed. */
bool header_make_name(struct header *header, struct error *error);

#endif
