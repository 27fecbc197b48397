/* Pass 2: reads the recording again, and writes the file that was laid out. */
#ifndef PD0NC_CONVERT_SECOND_PASS_H
#define PD0NC_CONVERT_SECOND_PASS_H

#include "base/safe_file.h"
#include "deployment/layout.h"

bool second_pass(struct layout *layout, struct recording *recording, const struct safe_file *file,
                 struct error *error);

#endif
