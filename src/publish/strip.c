#include "publish/strip.h"

#include <stdlib.h>

bool strip_allocate(struct strip *strip, struct strip_size size)
{
    bool ok = true;
    *strip = (struct strip){0};
    for (enum holding holding = 0; ok && holding < LANES; holding++) {
        struct lane *lane = &strip->lanes[holding];
        size_t count = size.rows * lane_length(holding, size.levels);
        if (!size.carried[holding])
            continue;
        lane->values = calloc(count, sizeof *lane->values);
        lane->grades = calloc(count, sizeof *lane->grades);
        lane->errors = size.means ? calloc(count, sizeof *lane->errors) : NULL;
        lane->counts = size.means ? calloc(count, sizeof *lane->counts) : NULL;
        ok = lane->values && lane->grades && (!size.means || (lane->errors && lane->counts));
    }
    return ok;
}

void strip_free(struct strip *strip)
{
    for (struct lane *lane = strip->lanes; lane < strip->lanes + LANES; lane++) {
        free(lane->values);
        free(lane->grades);
        free(lane->errors);
        free(lane->counts);
    }
    *strip = (struct strip){0};
}

struct lane lane_at(const struct lane *lane, size_t index)
{
    if (!lane->values)
        return *lane;
    return (struct lane){lane->values + index, lane->grades + index,
                         lane->errors ? lane->errors + index : NULL,
                         lane->counts ? lane->counts + index : NULL};
}
