/* Reads the variables of a profile, and gives them their companions. */
#ifndef PD0NC_PUBLISH_PROFILE_VARIABLES_H
#define PD0NC_PUBLISH_PROFILE_VARIABLES_H

#include "publish/profile_reader.h"

/* Adds those of a section, which may be NULL, to a file whose shape is set. */
void read_variables(struct profile_reader *reader, const struct entry *section,
                    struct centre_file *file);

#endif
