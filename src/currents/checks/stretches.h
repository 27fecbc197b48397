/* Judges a recording stretch by stretch. A check measures its value wherever it can; this finds
 * where the value is wrong, marks those moments, and gives the verdict on the whole. */
#ifndef PD0NC_CURRENTS_CHECKS_STRETCHES_H
#define PD0NC_CURRENTS_CHECKS_STRETCHES_H

#include "currents/checks/checker.h"

struct stretch {
    uint32_t first, end; /* its moments; it may be one, and may overlap the last stretch */
    float value;
    float limit; /* 0 for the row's */
    float noise; /* at least this, however well its neighbours agree */
    bool failed; /* judging fills it in */
};

/* Start from {0}, and add them in the logbook's order. */
struct stretches {
    struct buffer list;
    double noise; /* of one value, if that is known; else it is told by how neighbours differ */
};

/* The moments to put in a stretch, so that there are few enough to judge quickly. */
static inline size_t stretches_shortest(const struct logbook *logbook)
{
    return logbook->count / (4 * KIB) + 1;
}

/* Leaves out a value of NAN. */
void stretches_add(struct stretches *stretches, size_t first, size_t end, double value,
                   double limit);
void stretches_add_noisy(struct stretches *stretches, struct stretch stretch);

static inline size_t stretches_count(const struct stretches *stretches)
{
    return stretches->list.length / sizeof(struct stretch);
}

static inline struct stretch *stretches_all(const struct stretches *stretches)
{
    return (struct stretch *)stretches->list.data;
}

/* A stretch fails if the median of the 3, 9, 27... around it is past its limit, and three standard
 * errors from the ideal. The check's value is the median of those that fail if it fails, and else
 * of all. With fewer than `fewest` there is no verdict. */
struct check stretches_judge(const struct checker *checker, struct stretches *stretches,
                             size_t fewest);

double stretches_median(const struct checker *checker, const struct stretches *stretches);

void stretches_free(struct stretches *stretches);

#endif
