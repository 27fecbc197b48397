/* The depths that an instrument and its cells span while it is in the water. */
#ifndef PD0NC_CURRENTS_GEOMETRY_EXTENT_H
#define PD0NC_CURRENTS_GEOMETRY_EXTENT_H

#include "currents/method.h"

/* Metres below the surface; NAN if unknown. Cells that lie above it count as negative. */
struct depth_span {
    double least, most;
    double typical; /* the median: of the instrument, or of its first cell */
};

struct depth_extent {
    struct depth_span instrument, cells;
};

#define NO_EXTENT ((struct depth_extent){{NAN, NAN, NAN}, {NAN, NAN, NAN}})

/* From the survey alone: of every ensemble, for an upright head, and with no typical values. */
struct depth_extent extent_outline(const struct recording_view *view,
                                   const struct currents_options *options);

/* Of the values that the method gives. For a long recording that has no start or end to keep to,
 * the outline stands in for the ensembles that are not in the sample. */
bool extent_measure(struct depth_extent *extent, const struct currents_method *method,
                    const struct recording_view *view, struct error *error);

#endif
