/* The values of one time: an ensemble, or a mean of several. */
#ifndef PD0NC_PUBLISH_STRIP_H
#define PD0NC_PUBLISH_STRIP_H

#include "publish/holdings.h"

/* Of a file's vertical axis. */
#define MOST_LEVELS 20000

/* One holding: a value for each level, or a single one. A value is NAN unless its grade has one. */
struct lane {
    float *values;  /* NULL if the file does not carry it */
    int8_t *grades; /* enum grade */
    float *errors;  /* these two are those of a mean */
    int32_t *counts;
};

/* It has no padding, so it can be written as it is. */
struct strip_head {
    int64_t start, end; /* ticks; the same for an ensemble */
    int64_t number;     /* of the first ensemble */
    double latitude, longitude;
    uint32_t first, levels; /* on a grid, the first is at that many steps of depth */
};

struct strip {
    struct strip_head head;
    struct lane lanes[LANES];
};

static inline size_t lane_length(enum holding holding, size_t levels)
{
    return is_per_level(holding) ? levels : 1;
}

/* What to make room for. */
struct strip_size {
    const bool *carried; /* for each lane */
    size_t rows, levels;
    bool means;
};

/* False if memory is short. Call strip_free whatever the result. */
bool strip_allocate(struct strip *strip, struct strip_size size);
void strip_free(struct strip *strip);

/* The lane from its `index`th value on. */
struct lane lane_at(const struct lane *lane, size_t index);

#endif
