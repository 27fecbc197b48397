/* What a recording's dives give: a mean current, positions under water, and a profile. A cast on a
 * wire is a dive too. docs/dives.md explains the method.
 *
 * cutting.h finds the dives, below the surface that afloat.h finds. While one lasts, flight.h and
 * inversion.h gather its ensembles; at its end, ties.h finds its fixes and results.h decides what
 * may be given. */
#ifndef PD0NC_CURRENTS_DIVES_DIVES_H
#define PD0NC_CURRENTS_DIVES_DIVES_H

#include "base/buffer.h"
#include "pd0/batch.h"

/* Why a result is not given. */
enum refusal {
    NOT_REFUSED,
#define REFUSAL(name, ...) REFUSAL_##name,
#include "currents/dives/refusals.def"
    REFUSALS
};

struct refusal_row {
    const char *name;
    const char *cause; /* a clause, of one dive or of many */
    const char *help;  /* the limit and the remedy, for the manual */
};

extern const struct refusal_row refusal_rows[REFUSALS];

/* In all of these, what is not known is NAN. Velocities are in m/s, and an uncertainty is one
 * standard error of each component. A flag is an enum qc_flag. */

/* One depth of a dive's profile. */
struct dive_node {
    float east, north, uncertainty;
    int32_t cells; /* that it rests on; one that lies between two nodes is shared out */
    int8_t flag;
};

/* A reckoned position. */
struct waypoint {
    float seconds;             /* since the dive's start */
    float latitude, longitude; /* degrees from its origin */
};

struct dive {
    uint64_t first_row, last_row;
    double start, end, time; /* seconds since 1970; the last is midway */
    double latitude, longitude;
    float deepest; /* m, of the instrument */

    float east, north, uncertainty;
    int8_t flag;
    int8_t current_refusal, profile_refusal; /* each an enum refusal */
    float linked_share, locked_share;        /* of its time */
    bool lock_agrees, lock_disagrees; /* with the mean current; neither if they were not compared */
    bool on_doubtful_fix;
    float misclosure; /* m */

    double origin_latitude, origin_longitude;
    size_t first_waypoint, waypoint_count;
    size_t first_node, node_count; /* from the surface down; there are none without a profile */
};

/* Start from {0}. */
struct dives {
    struct buffer list, nodes, waypoints; /* of the structs above, in recorded order */
    double node_step;                     /* m */
    size_t depths;                        /* the nodes down to the deepest cell of any dive */
};

static inline size_t dives_count(const struct dives *dives)
{
    return dives->list.length / sizeof(struct dive);
}

static inline const struct dive *dives_at(const struct dives *dives, size_t index)
{
    return (const struct dive *)dives->list.data + index;
}

/* How many dives have each refusal, NOT_REFUSED included. */
struct refusal_counts {
    size_t of_currents[REFUSALS], of_profiles[REFUSALS];
};

struct refusal_counts dives_count_refusals(const struct dives *dives);

/* Whether any has a mean current or a profile. */
bool dives_give_currents(const struct dives *dives);

#define NO_NODE ((struct dive_node){NAN, NAN, NAN, 0, QC_MISSING})

/* The node at `index` x node_step metres, for any index. */
struct dive_node dives_node(const struct dives *dives, const struct dive *dive, size_t index);

enum position_part { POSITION_LATITUDE, POSITION_LONGITUDE };

/* That part of each ensemble's reckoned position. Any thread may call it. */
void dives_locate(const struct dives *dives, struct pd0_rows rows, enum position_part part,
                  double *degrees);

void dives_free(struct dives *dives);

#endif
