/* The surface as a witness of the depth: how far off it is heard, and whether that is believed. */
#ifndef PD0NC_CURRENTS_CHECKS_SURFACE_H
#define PD0NC_CURRENTS_CHECKS_SURFACE_H

#include "currents/checks/depth_series.h"
#include "currents/geometry/pose.h"

/* Metres above a head that faces up, by the echo or else by bottom track; or NAN. */
float surface_distance(const struct currents_method *method, const struct pose *pose,
                       const struct pd0_ensemble *ensemble);

/* For a fixed platform, whose sensor reads the `usual` depth (or NAN). An echo that is far nearer
 * than the surface should be is a float's or a layer's, unless that or the nominal depth backs it.
 */
struct echo_boundary surface_listen(const struct currents_method *method,
                                    const struct recording_view *view, double usual, bool *failed);

/* For a moving platform. What comes nearer as it dives is the bed, whichever way it is said to
 * face. */
bool surface_recedes(struct depth_series all);

#endif
