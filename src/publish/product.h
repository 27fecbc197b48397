/* What a published file will hold, as far as that is known before the second pass. */
#ifndef PD0NC_PUBLISH_PRODUCT_H
#define PD0NC_PUBLISH_PRODUCT_H

#include "deployment/layout.h"
#include "publish/publication.h"
#include "publish/regrid.h"

/* The global attribute that stands in for a depth which the recording does not give. */
#define NOMINAL_DEPTH "instrument_nominal_depth"

struct product {
    const struct publication *publication;
    const struct publishing *settings;
    const struct form *form;
    struct attributes values; /* for the placeholders */
    bool moving;

    /* The archive that the recording would make: its currents are the ones to publish. */
    struct metadata metadata; /* borrows all that it points to */
    struct deployment doctored;
    struct conversion conversion;
    struct layout layout;

    bool carried[LANES];
    size_t cells;
    int64_t start, end;   /* of the time in the water; NO_TIME if open */
    int64_t longest_step; /* ticks; a longer one is a gap */
    double nominal_depth; /* NAN if not known */
    bool depth_known;     /* from the recording */
    bool positions_known; /* for each ensemble */
    double first_cell;    /* m from the head, for the sensor's shape */
    bool gridded;
    struct grid grid;
};

/* Chooses the form, and takes the user's keys. Call product_free whatever the result. */
bool product_start(struct product *product, const struct publication *publication,
                   struct error *error);

/* Examines the recording, and refuses one that would mislead. */
bool product_plan(struct product *product, struct recording *recording, struct error *error);
void product_free(struct product *product);

/* Where the archive would take a variable from; NULL if it would lack it. */
const struct binding *product_binding(const struct product *product, const char *name);

/* The attributes that the archive would give a variable; an empty list if it would lack it. */
const struct attributes *product_attributes(const struct product *product, const char *name);

/* A recorded value, if it is the same throughout; else NAN. */
double product_setting(const struct product *product, const char *name);

/* Appends the names of the failed checks whose bit is set in `among`. */
void product_list_failed(const struct product *product, unsigned among, struct buffer *out);

static inline bool product_is_averaged(const struct product *product)
{
    return product->settings->average != AVERAGE_NONE;
}

#endif
