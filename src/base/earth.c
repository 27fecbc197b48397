#include "base/earth.h"

#include <math.h>

#define RADIANS_PER_DEGREE (M_PI / 180)
#define SEMI_MAJOR_AXIS 6378137
#define ECCENTRICITY_SQUARED 6.69437999014e-3

struct displacement earth_displacement(double from_latitude, double from_longitude,
                                       double to_latitude, double to_longitude)
{
    double latitude = (from_latitude + to_latitude) / 2 * RADIANS_PER_DEGREE;
    double squeeze = 1 - ECCENTRICITY_SQUARED * sin(latitude) * sin(latitude);
    double prime_vertical = SEMI_MAJOR_AXIS / sqrt(squeeze);
    double meridian = prime_vertical * (1 - ECCENTRICITY_SQUARED) / squeeze;
    double eastward = remainder(to_longitude - from_longitude, 360) * RADIANS_PER_DEGREE;
    return (struct displacement){eastward * prime_vertical * cos(latitude),
                                 (to_latitude - from_latitude) * RADIANS_PER_DEGREE * meridian};
}
