/* Which way a fixed head faces, by how the boundary that it hears moves with its depth. As the
 * tide or a knock-down takes it deeper the surface recedes, and the bed never does. */
#ifndef PD0NC_CURRENTS_CHECKS_FACING_H
#define PD0NC_CURRENTS_CHECKS_FACING_H

#include "currents/method.h"

/* Whether the sample shows that it faces the other way than the method takes it to. It needs a
 * sound, measured depth. A lack of memory sets `failed`. */
bool facing_is_denied(const struct currents_method *method, const struct recording_view *view,
                      bool *failed);

#endif
