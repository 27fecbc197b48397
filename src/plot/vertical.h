/* Where the instrument and the bottom are, and from that the vertical axes of the sections. */
#ifndef PD0NC_PLOT_VERTICAL_H
#define PD0NC_PLOT_VERTICAL_H

#include "plot/cf_file.h"
#include "plot/distribution.h"

#define BEAMS 4

/* One ensemble's, in metres; NAN where unknown. */
struct sounding {
    double depth;
    double slope;        /* metres down for each metre along the instrument's axis */
    double bottom_range; /* along that axis */
    double bottom_depth;
};

enum section_axis {
    AGAINST_RANGE,
    AGAINST_DEPTH,
    AGAINST_BOTH, /* the dives are so deep that against depth the profile is a thin ribbon */
};

struct vertical {
    bool faces_up;    /* in most ensembles */
    bool turns_over;  /* in many */
    bool follows_bit; /* each ensemble tells which way it faces, as the metadata does not */
    bool depth_known; /* from a sensor */
    enum section_axis against;
    struct interval ranges, depths; /* for the axes */
    uint64_t facing_usual_way;      /* ensembles */
    uint64_t tracked;               /* those of them with a range to the bottom */
};

bool vertical_make(struct vertical *vertical, struct cf_file *file, struct error *error);

/* `room` must hold BEAMS values for each row. */
void vertical_read(const struct vertical *vertical, struct cf_file *file, struct row_span span,
                   double *room, struct sounding *soundings);

#endif
