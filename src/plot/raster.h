/* What the values come to in each pixel. The memory does not depend on their number. */
#ifndef PD0NC_PLOT_RASTER_H
#define PD0NC_PLOT_RASTER_H

#include "plot/timeline.h"

/* The values of a series that fall in one column. */
struct bin {
    double least, most, sum;
    uint64_t count;
};

struct trace {
    struct bin bins[COLUMNS];
};

/* Passes over NAN. */
void trace_add(struct trace *trace, struct pixel_columns place, double value);

/* NAN for an empty column. */
double trace_mean(const struct trace *trace, int column);
bool trace_is_empty(const struct trace *trace);

/* In integers the order of adding does not matter, and what is added can be taken away exactly. */
struct pixel {
    int64_t sum; /* in RASTER_UNITs */
    int32_t count, failed;
    int32_t doubtful; /* of `count` */
};

#define RASTER_UNIT 1e-4

/* Column after column, each from the top. Until raster_finish a pixel holds only how it differs
 * from the one above, so that a tall cell costs no more than a short one. */
struct raster {
    struct pixel *pixels;
    int height;
};

/* The pixels from `top` down to `end`, which lie from 0 to the height. */
struct patch {
    struct pixel_columns place;
    int top, end;
};

/* False if memory is short. The caller frees `pixels`. */
bool raster_start(struct raster *raster, int height);

static inline struct pixel *raster_at(const struct raster *raster, int column, int row)
{
    return &raster->pixels[column * (raster->height + 1) + row];
}

/* `sign` is 1 or -1. */
static inline void pixel_add(struct pixel *pixel, struct pixel value, int sign)
{
    pixel->sum += sign * value.sum;
    pixel->count += sign * value.count;
    pixel->failed += sign * value.failed;
    pixel->doubtful += sign * value.doubtful;
}

static inline void raster_add(const struct raster *raster, struct patch patch, struct pixel value)
{
    for (int column = patch.place.first; column < patch.place.end; column++) {
        pixel_add(raster_at(raster, column, patch.top), value, 1);
        pixel_add(raster_at(raster, column, patch.end), value, -1);
    }
}

void raster_finish(const struct raster *raster);

/* Of the values that did not fail; NAN if there are none, or if more failed. */
double pixel_mean(const struct pixel *pixel);

#endif
