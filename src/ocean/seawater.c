#include "ocean/seawater.h"

#include <math.h>

double seawater_gravity(double latitude)
{
    double x = pow(sin(latitude * M_PI / 180), 2);
    return 9.780318 * (1 + (5.2788e-3 + 2.36e-5 * x) * x);
}

double seawater_depth(double pressure, double gravity)
{
    double p = pressure;
    return (((-1.82e-15 * p + 2.279e-10) * p - 2.2512e-5) * p + 9.72659) * p /
           (gravity + 1.092e-6 * p);
}

double seawater_sound_speed(double temperature, double salinity, double depth)
{
    double t = temperature;
    return 1449.2 + ((0.00029 * t - 0.055) * t + 4.6) * t + (1.34 - 0.01 * t) * (salinity - 35) +
           0.016 * depth;
}
