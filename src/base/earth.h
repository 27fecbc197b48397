/* Short distances on the WGS 84 ellipsoid. */
#ifndef PD0NC_BASE_EARTH_H
#define PD0NC_BASE_EARTH_H

struct displacement {
    double east, north; /* metres */
};

/* From one position to another, in degrees: the short way round, with the radii of curvature midway
 * between them. */
struct displacement earth_displacement(double from_latitude, double from_longitude,
                                       double to_latitude, double to_longitude);

/* The metres in one degree of longitude and of latitude, there. */
struct displacement earth_degree(double latitude);

#endif
