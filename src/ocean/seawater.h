/* Depth and the speed of sound in sea water. */
#ifndef PD0NC_OCEAN_SEAWATER_H
#define PD0NC_OCEAN_SEAWATER_H

/* At the surface, in m s-2. */
double seawater_gravity(double latitude);

/* Metres, from dbar above the atmosphere's pressure, for a salinity of 35 at 0 degrees Celsius:
 * the UNESCO formula of 1983. `gravity` is that at the surface. */
double seawater_depth(double pressure, double gravity);

/* In m/s, from degrees Celsius and metres: Medwin's formula, which the instruments use too. */
double seawater_sound_speed(double temperature, double salinity, double depth);

#endif
