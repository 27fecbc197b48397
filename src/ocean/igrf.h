/* The magnetic declination at sea level, by the International Geomagnetic Reference Field. */
#ifndef PD0NC_OCEAN_IGRF_H
#define PD0NC_OCEAN_IGRF_H

#include "base/common.h"

#define IGRF_NAME "IGRF-14"
/* The model runs from the start of the one year to the start of the other. */
#define IGRF_FIRST_YEAR 1900
#define IGRF_LAST_YEAR 2030

/* `time` is in ticks, and may be NO_TIME. */
bool igrf_covers(int64_t time);

/* Degrees east of true north, at a WGS 84 position in degrees. NAN at a time that the model does
 * not cover, or at a pole. */
double igrf_declination(double latitude, double longitude, int64_t time);

#endif
