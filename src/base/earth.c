#include "base/earth.h"

#define RADIANS_PER_DEGREE (M_PI / 180)
#define SEMI_MAJOR_AXIS 6378137
#define ECCENTRICITY_SQUARED 6.69437999014e-3

struct displacement earth_degree(double latitude)
{
    double radians = latitude * RADIANS_PER_DEGREE;
    double squeeze = 1 - ECCENTRICITY_SQUARED * sin(radians) * sin(radians);
    double prime_vertical = SEMI_MAJOR_AXIS / sqrt(squeeze);
    double meridian = prime_vertical * (1 - ECCENTRICITY_SQUARED) / squeeze;
    return (struct displacement){RADIANS_PER_DEGREE * prime_vertical * cos(radians),
                                 RADIANS_PER_DEGREE * meridian};
}

struct displacement earth_displacement(double from_latitude, double from_longitude,
                                       double to_latitude, double to_longitude)
{
    struct displacement degree = earth_degree((from_latitude + to_latitude) / 2);
    return (struct displacement){earth_wrap(to_longitude - from_longitude) * degree.east,
                                 (to_latitude - from_latitude) * degree.north};
}
