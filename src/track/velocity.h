/* A platform's velocity from its fixes, over a span that suits their precision. */
#ifndef PD0NC_TRACK_VELOCITY_H
#define PD0NC_TRACK_VELOCITY_H

#include "track/fixes.h"

struct track_velocity {
    double east, north;  /* m/s */
    double uncertainty;  /* m/s: one standard error of the horizontal vector */
    int64_t first, last; /* the times of the outermost fixes that it rests on */
};

struct motion;

/* The fixes, one or more in order of time, must outlive it. NULL if memory runs out. */
struct motion *motion_new(const struct fix *fixes, size_t count, int64_t max_gap);
void motion_free(struct motion *motion);

/* As track_velocity, in the fixes' own times. */
bool motion_velocity(struct motion *motion, int64_t start, int64_t end,
                     struct track_velocity *velocity);

/* Widens a span to hold all the fixes that the velocities within it depend on. */
void motion_reach(const struct motion *motion, int64_t *start, int64_t *end);

#endif
