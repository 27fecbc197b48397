/* What holds for a whole recording: the columns to read, the conventions of its instrument, and
 * which steps and tests it allows. */
#ifndef PD0NC_CURRENTS_METHOD_H
#define PD0NC_CURRENTS_METHOD_H

#include "currents/currents.h"
#include "currents/rotation.h"

/* The fill value of every float. */
#define MISSING 9.9692099683868690e+36F

/* Everything that can be written, in the order of the file. */
enum output {
    OUT_EAST,
    OUT_NORTH,
    OUT_UP,
    OUT_ERROR,
    OUT_QC,
    OUT_QC_TESTS,
    OUT_REFERENCE,
    OUT_RELATIVE_EAST,
    OUT_RELATIVE_NORTH,
    OUT_RELATIVE_UP,
    OUT_RELATIVE_QC,
    OUT_DEPTH,
    OUTPUTS,
};

enum north {
    NORTH_UNMEASURED,
    NORTH_EXTERNAL, /* that of a ship's gyrocompass or magnetic compass; PD0 does not say which */
    NORTH_MAGNETIC,
    NORTH_TRUE,
};

/* For a field of four values, the column of the first. */
struct method_columns {
    const struct pd0_column *velocity[PD0_FRAMES], *percent_good[PD0_FRAMES];
    const struct pd0_column *bottom_velocity[PD0_FRAMES], *bottom_range[BEAMS];
    const struct pd0_column *correlation, *echo, *mode;
    const struct pd0_column *heading, *pitch, *roll, *depth;
};

struct currents_method {
    struct currents_options options; /* with the correlation limits on the instrument's scale */
    struct method_columns columns;
    size_t cells;
    unsigned frames; /* bit n: a profile came in enum pd0_frame n */
    bool moving;

    enum pd0_family family;
    double beam_angle, beam_cosine, beam_tangent; /* NAN if unknown */
    struct beam_matrix matrices[2];               /* concave and convex; NANs if unknown */
    bool own_matrix;                              /* they are the unit's calibration */
    bool ship_tilts;
    uint8_t pendulum_bit; /* of the sensor source; 0 if the family has no such sensor */
    bool bin_mapping;

    enum north north;
    double declination; /* replaces each ensemble's heading bias; NAN to keep that */
    bool tilts_measured, depth_measured, depth_known;
    bool navigation; /* it may serve as the reference */

    const char *not_run[QC_TESTS]; /* why; NULL for a test that runs */
    enum output outputs[OUTPUTS];  /* of each of the plan's variables */
};

/* Warns of what it has to assume. False, after a warning, if no current can be computed. */
bool method_make(struct currents_method *method, const struct currents_options *options,
                 const struct pd0_survey *survey, const struct pd0_columns *columns);

/* Narrowband pings have no correlation. */
bool method_is_narrowband(const struct currents_method *method, int64_t mode);

#endif
