#include "publish/regrid.h"

#include <math.h>

/* The cells that have a depth, from the shallowest down. */
struct ladder {
    const float *depths;
    size_t top;
    size_t down; /* 1, or -1 as it wraps */
    size_t count;
};

static struct ladder make_ladder(const float *depths, size_t cells)
{
    size_t count = cells;
    while (count > 0 && isnan(depths[count - 1]))
        count--;
    bool rising = count > 1 && depths[count - 1] < depths[0];
    return (struct ladder){depths, rising ? count - 1 : 0, rising ? SIZE_MAX : 1, count};
}

static double rung(const struct ladder *ladder, size_t index)
{
    return (double)ladder->depths[ladder->top + index * ladder->down];
}

static void find_levels(const struct grid *grid, const struct ladder *ladder,
                        struct strip_head *head)
{
    head->first = grid->shallowest;
    head->levels = 0;
    if (ladder->count == 0)
        return;
    double top = rung(ladder, 0);
    double bottom = rung(ladder, ladder->count - 1);
    if (!(bottom >= grid_depth(grid, grid->shallowest) && top <= grid_depth(grid, grid->deepest)))
        return;
    uint32_t first = (uint32_t)fmax(floor(top / grid->step), grid->shallowest);
    uint32_t last = (uint32_t)fmin(ceil(bottom / grid->step), grid->deepest);
    first += grid_depth(grid, first) < top;
    head->first = first;
    head->levels = last + (grid_depth(grid, last) <= bottom) - first;
    if (head->levels > last + 1)
        head->levels = 0;
}

bool regrid(const struct grid *grid, const struct strip *cells, struct strip *to)
{
    struct ladder ladder = make_ladder(cells->lanes[HOLDS_LEVEL].values, cells->head.levels);
    enum holding carried[LANES];
    size_t lanes = 0;
    to->head = cells->head;
    find_levels(grid, &ladder, &to->head);
    if (to->head.levels > MOST_LEVELS)
        return false;
    for (enum holding holding = 0; holding < LANES; holding++) {
        const struct lane *lane = &to->lanes[holding];
        if (lane->values && is_per_level(holding)) {
            carried[lanes++] = holding;
        } else if (lane->values) {
            *lane->values = *cells->lanes[holding].values;
            *lane->grades = *cells->lanes[holding].grades;
        }
    }
    size_t index = 0;
    for (uint32_t level = 0; level < to->head.levels; level++) {
        double depth = grid_depth(grid, to->head.first + level);
        while (index + 1 < ladder.count && rung(&ladder, index + 1) <= depth)
            index++;
        double above = rung(&ladder, index);
        bool between = depth > above && index + 1 < ladder.count;
        double weight = between ? (depth - above) / (rung(&ladder, index + 1) - above) : 0;
        size_t upper = ladder.top + index * ladder.down;
        size_t lower = between ? upper + ladder.down : upper;
        for (size_t i = 0; i < lanes; i++) {
            const struct lane *from = &cells->lanes[carried[i]];
            const struct lane *lane = &to->lanes[carried[i]];
            double value = (double)from->values[upper];
            lane->values[level] = (float)(value + weight * ((double)from->values[lower] - value));
            lane->grades[level] = (int8_t)GREATER(from->grades[upper], from->grades[lower]);
        }
    }
    return true;
}
