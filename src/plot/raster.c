#include "plot/raster.h"

#include <math.h>
#include <stdlib.h>

void trace_add(struct trace *trace, struct pixel_columns place, double value)
{
    for (int column = place.first; column < place.end && !isnan(value); column++) {
        struct bin *bin = &trace->bins[column];
        bin->least = bin->count ? LESSER(bin->least, value) : value;
        bin->most = bin->count ? GREATER(bin->most, value) : value;
        bin->sum += value;
        bin->count++;
    }
}

double trace_mean(const struct trace *trace, int column)
{
    const struct bin *bin = &trace->bins[column];
    return bin->count ? bin->sum / (double)bin->count : NAN;
}

bool trace_is_empty(const struct trace *trace)
{
    for (int column = 0; column < COLUMNS; column++)
        if (trace->bins[column].count)
            return false;
    return true;
}

bool raster_start(struct raster *raster, int height)
{
    raster->height = height;
    raster->pixels = calloc(COLUMNS * ((size_t)height + 1), sizeof *raster->pixels);
    return raster->pixels;
}

void raster_finish(const struct raster *raster)
{
    for (int column = 0; column < COLUMNS; column++)
        for (int row = 1; row < raster->height; row++)
            pixel_add(raster_at(raster, column, row), *raster_at(raster, column, row - 1), 1);
}

double pixel_mean(const struct pixel *pixel)
{
    bool shown = pixel->count > 0 && pixel->count >= pixel->failed;
    return shown ? (double)pixel->sum / pixel->count * RASTER_UNIT : NAN;
}
