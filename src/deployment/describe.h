/* The CF and ACDD attributes of a column's variable. */
#ifndef PD0NC_DEPLOYMENT_DESCRIBE_H
#define PD0NC_DEPLOYMENT_DESCRIBE_H

#include "deployment/layout.h"

void describe_column(const struct layout *layout, const struct pd0_column *column,
                     struct variable *variable);

#endif
