/* A published file, apart from the values that the spool holds. */
#ifndef PD0NC_PUBLISH_HEADER_H
#define PD0NC_PUBLISH_HEADER_H

#include "publish/product.h"
#include "publish/yield.h"

struct header {
    const struct product *product;
    const struct yield *yield;
    size_t lengths[EXTENTS];
    uint32_t first_level;
    struct buffer name; /* by the centre's rule; empty if a placeholder has no value */
    struct buffer identifier;
    struct attributes values; /* for the placeholders */
    struct attributes globals;
    struct attributes *variables; /* for each of the form's */
};

/* False for a variable of the form that this file lacks. */
static inline bool header_has(const struct header *header, const struct centre_variable *variable)
{
    const struct product *product = header->product;
    if (variable->part > PART_FLAGS && !product_is_averaged(product))
        return false;
    if (variable->holding == HOLDS_NOMINAL_DEPTH)
        return !isnan(product->nominal_depth);
    return !is_measurement(variable->holding) || product->carried[variable->holding];
}

#endif
