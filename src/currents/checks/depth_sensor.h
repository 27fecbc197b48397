/* Finds where a depth sensor is plainly dead, stuck, clipped or spiking. It holds the sensor
 * against itself, the surface's echo and the Doppler's vertical velocity. An offset, which a sound
 * sensor may have too, is left to the checks. */
#ifndef PD0NC_CURRENTS_CHECKS_DEPTH_SENSOR_H
#define PD0NC_CURRENTS_CHECKS_DEPTH_SENSOR_H

#include "currents/checks/depth_series.h"
#include "currents/geometry/pose.h"

#define WATER_RISE 0.05 /* m/s; internal waves lift the water itself so fast */
#define STILL_BAND 0.3  /* m; a depth that moves less, beyond its noise, stands still */

#define FEWEST_CHANGES 8 /* show that a depth is measured, and by a sensor that lives */

/* The metres by which the greatest tides can change a depth in that time. */
static inline double tide_reach(double seconds)
{
    const double fastest = 3.0 / 3600;
    const double widest = 12;
    return fmin(widest, fastest * fabs(seconds));
}

/* Fills in what the moment says of the depth. `pose` is NULL out of the water. */
void depth_sensor_log(struct moment *moment, const struct currents_method *method,
                      const struct pose *pose, const struct pd0_ensemble *ensemble);

/* Marks the faults in the method's logbook, and fills in its `sensor`. If the sensor then gives way
 * to the echo it warns and sets `gave_way`, and the logbook must be filled anew. */
bool depth_sensor_review(struct currents_method *method, const struct recording_view *view,
                         bool *gave_way, struct error *error);

/* Appends such as "is stuck at 200.0 m for 30 % of the recording, first at 2024-...". */
void depth_sensor_describe(const struct sensor_review *review, struct buffer *out);

/* It never changes, or reads as in air. That is no fault until a witness speaks against it. */
static inline bool sensor_is_lifeless(const struct sensor_review *review)
{
    return review->constant || fabs(review->sound_depth) < IN_AIR;
}

#endif
