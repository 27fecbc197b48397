/* The route and the dives' mean currents as a map, with one scale for east and north. */
#ifndef PD0NC_PLOT_MAP_H
#define PD0NC_PLOT_MAP_H

#include "plot/canvas.h"

/* With its title and labels; 0 if there is nothing to draw. */
int map_height(const struct figure *figure);

/* Its top is at y = 0. */
void map_draw(cairo_t *cairo, const struct figure *figure);

#endif
