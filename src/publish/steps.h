/* The account of how a published file was made. */
#ifndef PD0NC_PUBLISH_STEPS_H
#define PD0NC_PUBLISH_STEPS_H

#include "publish/product.h"
#include "publish/yield.h"

/* Appends a line for each step, with its settings. */
void describe_steps(const struct product *product, const struct yield *yield, struct buffer *out);

#endif
