/* Turns described pings into a recording, and takes it through the survey and the currents. */
#ifndef PD0NC_TESTS_UNIT_CURRENTS_RIG_H
#define PD0NC_TESTS_UNIT_CURRENTS_RIG_H

#include "base/log.h"
#include "deployment/variables.h"
#include "unit/frames.h"

#define RIG_CELLS 24
#define BAD INT16_MIN

enum firmware {
    PATHFINDER = 67,
    WORKHORSE = 51,
    H_ADCP = 11,
    OCEAN_SURVEYOR = 23,
    SENTINEL_V = 47,
    UNHEARD_OF = 200,
};

/* Bits of the fixed leader's configuration and coordinate transform. */
enum {
    KHZ_300 = 2,
    CONVEX = 0x08,
    UP = 0x80,
    ANGLE_20 = 0x100,
    ANGLE_30 = 0x200,
    ANGLE_OTHER = 0x300
};
enum { BEAM = 0x00, INSTRUMENT = 0x08, SHIP = 0x10, EARTH = 0x18, TILTS = 0x04, MAPPED = 0x01 };

/* One ensemble. Ensemble n is timed n seconds after 2020-01-01. */
struct ping {
    uint8_t firmware, mode, transform, sensors, sensors_fitted, cells;
    uint16_t configuration;
    double first_cell, cell_length, alignment, bias, heading, pitch, roll, depth;
    int16_t velocity[RIG_CELLS][4];
    uint8_t correlation[RIG_CELLS][4], echo[RIG_CELLS][4], percent_good[RIG_CELLS][4];
    bool velocity_only, no_variable_leader, bottom_track;
    int16_t bottom_velocity[4];
    double bottom_range[4];
    const int16_t *matrix; /* 16 weights for block 0x3200, or NULL */
    struct test_block extra;
};

/* A convex 20 degree Workhorse in the beam frame, facing down, level and heading north at 100 m,
 * with every sensor and strong echoes. Cell 1 is at 2 m, and the cells are 1 m long. Each has the
 * four velocities given. */
struct ping ping_of(int a, int b, int c, int d);

struct rig {
    struct currents_options options;
    float course[2]; /* the navigation's velocity east and north, or NAN */
    struct pd0_survey survey;
    struct decoded decoded;
    struct currents_plan plan;
    struct schema schema; /* the variables of the plan's outputs */
    struct currents_work *work;
    struct log_listener listener;
};

/* For cmocka: the state is a rig on a mooring, with default limits and without bin mapping. */
int rig_set_up(void **state);
int rig_tear_down(void **state);
#define RIG_TEST(test) cmocka_unit_test_setup_teardown(test, rig_set_up, rig_tear_down)

/* Computes all rows as one batch, in place of any earlier run. */
void rig_run(struct rig *rig, const struct ping *pings, size_t count);

/* NULL if the plan has no such variable. */
const struct variable *rig_variable(const struct rig *rig, const char *name);

/* NAN for the fill value. Use cell 0 for a series. */
double rig_value(const struct rig *rig, const char *name, size_t row, size_t cell);

/* "" if the variable has no such text. */
const char *rig_text(const struct rig *rig, const char *name, const char *attribute);
bool rig_warned(const struct rig *rig, const char *words);

/* NAN equals NAN here. */
#define assert_near(value, expected, tolerance) assert_true(is_near(value, expected, tolerance))
bool is_near(double value, double expected, double tolerance);

/* East, north, up and error of a cell against values in mm/s, to 0.002 mm/s. */
#define assert_current(rig, row, cell, ...)                                                        \
    assert_true(has_current(rig, row, cell, (const double[4]){__VA_ARGS__}))
bool has_current(const struct rig *rig, size_t row, size_t cell, const double expected[4]);

#endif
