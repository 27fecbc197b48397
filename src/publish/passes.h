/* Reads the recording again, and spools the strips that are to be published. */
#ifndef PD0NC_PUBLISH_PASSES_H
#define PD0NC_PUBLISH_PASSES_H

#include "publish/product.h"
#include "publish/spool.h"
#include "publish/yield.h"

/* Leaves the spool rewound. */
bool spool_recording(const struct product *product, struct recording *recording,
                     struct spool *spool, struct yield *yield, struct error *error);

#endif
