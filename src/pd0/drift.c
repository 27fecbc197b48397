#include "pd0/drift.h"

#include <math.h>

int64_t pd0_drift_at(const struct pd0_drift *drift, int64_t time)
{
    if (drift->count < 2)
        return 0;
    const struct pd0_comparison *pair = drift->comparisons;
    while (pair + 2 < drift->comparisons + drift->count && pair[1].time < time)
        pair++;
    double share = (double)(time - pair[0].time) / (double)(pair[1].time - pair[0].time);
    return pair[0].ahead + llround(share * (double)(pair[1].ahead - pair[0].ahead));
}
