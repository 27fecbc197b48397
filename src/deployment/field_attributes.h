/* The CF and ACDD attributes of a PD0 field's variable. */
#ifndef PD0NC_DEPLOYMENT_FIELD_ATTRIBUTES_H
#define PD0NC_DEPLOYMENT_FIELD_ATTRIBUTES_H

#include "deployment/variables.h"

void field_describe(const struct binding *binding, struct variable *variable);

#endif
