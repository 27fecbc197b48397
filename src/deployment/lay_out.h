/* Decides which variables a recording gets, in which order, and in what batches. */
#ifndef PD0NC_DEPLOYMENT_LAY_OUT_H
#define PD0NC_DEPLOYMENT_LAY_OUT_H

#include "deployment/layout.h"

/* Leaves the results of the checks in the recording. Call layout_free whatever the result. */
bool lay_out(struct layout *layout, const struct conversion *conversion,
             struct recording *recording, struct error *error);

#endif
