#include "currents/quality/limits.h"

const char *const platform_names[PLATFORMS + 1] = {"",    "mooring", "lander", "glider",
                                                   "auv", "rov",     "vessel", "lowered"};

const char *const qc_test_names[QC_TESTS + 1] = {
    "correlation",    "percent_good", "error_velocity", "speed",     "vertical_velocity", "tilt",
    "echo_intensity", "side_lobe",    "spike",          "flat_line", "out_of_water"};

/* clang-format off */
#define DEFAULTS(on_fixed, on_vessel, on_vehicle) \
    .fixed = (on_fixed), .vessel = (on_vessel), .vehicle = (on_vehicle)

const struct qc_limit qc_limits[QC_LIMITS] = {
    {QC_CORRELATION, "suspect", "count", "fewer than three beams reach this correlation", 0, 255,
     .upper = true, DEFAULTS(80, 80, 80)},
    {QC_CORRELATION, "fail", "count", "likewise", 0, 255, DEFAULTS(64, 64, 64)},
    {QC_PERCENT_GOOD, "suspect", "percent", "three- and four-beam solutions together are below this",
     0, 100, .upper = true, DEFAULTS(75, 75, 50)},
    {QC_PERCENT_GOOD, "fail", "percent", "likewise", 0, 100, DEFAULTS(25, 25, 25)},
    {QC_ERROR_VELOCITY, "suspect", "m s-1", "the error velocity is above this, of either sign", 0, 100,
     DEFAULTS(0.15, 0.5, 0.3)},
    {QC_ERROR_VELOCITY, "fail", "m s-1", "likewise", 0, 100, .upper = true, DEFAULTS(0.3, 1, 0.6)},
    {QC_SPEED, "suspect", "m s-1", "the horizontal speed is above this", 0, 100,
     DEFAULTS(2.5, 3.5, 2.5)},
    {QC_SPEED, "fail", "m s-1", "likewise", 0, 100, .upper = true, DEFAULTS(5, 6, 5)},
    {QC_VERTICAL_VELOCITY, "suspect", "m s-1", "the vertical current is above this, of either sign",
     0, 100, DEFAULTS(0.15, 0.5, 0.3)},
    {QC_VERTICAL_VELOCITY, "fail", "m s-1", "likewise", 0, 100, .upper = true, DEFAULTS(0.5, 1, 0.6)},
    {QC_TILT, "suspect", "degree", "pitch or roll is above this, of either sign", 0, 180,
     DEFAULTS(15, 15, 35)},
    {QC_TILT, "fail", "degree", "likewise", 0, 180, .upper = true, DEFAULTS(22, 22, 50)},
    {QC_ECHO_INTENSITY, "minimum", "count", "a beam's echo is below this", 0, 255,
     DEFAULTS(20, 20, 20)},
    {QC_ECHO_INTENSITY, "rise", "count", "a beam's echo is more than this above the cell before",
     0, 255, DEFAULTS(30, 30, 30)},
    {QC_SIDE_LOBE, "margin", "cell", "extra distance to keep from the contaminated zone", 0, 100,
     DEFAULTS(1.5, 0.5, 0.5)},
    {QC_SPIKE, "suspect", "m s-1", "east or north is further than this from its neighbours' mean",
     0, 100, DEFAULTS(0.5, 0.75, 0.5)},
    {QC_SPIKE, "fail", "m s-1", "likewise", 0, 100, .upper = true, DEFAULTS(1, 1.5, 1)},
    {QC_FLAT_LINE, "suspect", "ensemble", "east or north has repeated itself this often", 1, 64,
     .whole = true, DEFAULTS(3, 3, 3)},
    {QC_FLAT_LINE, "fail", "ensemble", "likewise", 1, 64, .whole = true, .upper = true,
     DEFAULTS(5, 5, 5)},
    {QC_FLAT_LINE, "tolerance", "m s-1", "values that differ by less than this are repeats", 0, 100,
     DEFAULTS(0.0005, 0.0005, 0.0005)},
};
/* clang-format on */

double qc_default(enum qc_limit_id limit, enum platform platform)
{
    if (platform_is_fixed(platform))
        return qc_limits[limit].fixed;
    /* On a wire, an instrument hangs upright and heaves with its ship. */
    bool with_ship = platform == PLATFORM_VESSEL || platform == PLATFORM_LOWERED;
    return with_ship ? qc_limits[limit].vessel : qc_limits[limit].vehicle;
}
