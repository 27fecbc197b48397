/* Short distances on the WGS 84 ellipsoid. */
#ifndef PD0NC_BASE_EARTH_H
#define PD0NC_BASE_EARTH_H

#include <math.h>

struct displacement {
    double east, north; /* metres */
};

/* From one position to another, in degrees: the short way round, with the radii of curvature midway
 * between them. */
struct displacement earth_displacement(double from_latitude, double from_longitude,
                                       double to_latitude, double to_longitude);

/* A longitude, or the difference of two, within -180 to 180. Most are, and remainder is slow. */
static inline double earth_wrap(double degrees)
{
    return fabs(degrees) > 180 ? remainder(degrees, 360) : degrees;
}

/* The metres in one degree of longitude and of latitude, there. */
struct displacement earth_degree(double latitude);

#endif
