/* The data of IGRF-14. */
#ifndef PD0NC_OCEAN_IGRF_COEFFICIENTS_H
#define PD0NC_OCEAN_IGRF_COEFFICIENTS_H

#define IGRF_DEGREE 13
#define IGRF_TERMS (IGRF_DEGREE * (IGRF_DEGREE + 2))
#define IGRF_EPOCHS 27
#define IGRF_YEARS_PER_EPOCH 5

/* Schmidt semi-normalised, in nT. For each degree from 1: g of order 0, then g and h of each
 * higher order. */
extern const double igrf_coefficients[IGRF_TERMS][IGRF_EPOCHS];

#endif
