/* A deployment's layout as an archive has it: with the user's attributes on its variables, and with
 * its global attributes. It also shows what pd0nc generated in an earlier archive. */
#ifndef PD0NC_DEPLOYMENT_ARCHIVE_LAYOUT_H
#define PD0NC_DEPLOYMENT_ARCHIVE_LAYOUT_H

#include "deployment/conversion.h"
#include "deployment/layout.h"

/* The whole layout of the conversion's deployment. It ends with provenance_start. */
bool archive_layout_make(struct layout *layout, const struct conversion *conversion,
                         struct error *error);

#endif
