/* The account that a published file gives of how it was made. */
#ifndef PD0NC_PUBLISH_PROCESSING_STEPS_H
#define PD0NC_PUBLISH_PROCESSING_STEPS_H

#include "publish/statistics.h"

/* Appends a line for each step, with its settings. */
void describe_steps(const struct publish_plan *plan, const struct statistics *statistics,
                    struct buffer *out);

#endif
