#include "publish/holdings.h"

const char *const part_names[PARTS + 1] = {"value", "flags", "count", "error", "bounds", NULL};

/* clang-format off */
static const struct spelt_unit speeds[] = {
    {"m s-1", 1}, {"m/s", 1}, {"meters/second", 1}, {"cm s-1", 100}, {"cm/s", 100},
    {"mm s-1", 1000}, {"mm/s", 1000}, {0}};
static const struct spelt_unit lengths[] = {{"m", 1}, {"meter", 1}, {"meters", 1}, {"metres", 1}, {0}};
static const struct spelt_unit counts[] = {{"1", 1}, {"count", 1}, {"counts", 1}, {0}};
static const struct spelt_unit temperatures[] = {
    {"degree_C", 1}, {"degrees_C", 1}, {"degree_Celsius", 1}, {"degrees_Celsius", 1},
    {"Celsius", 1}, {0}};
static const struct spelt_unit pressures[] = {{"dbar", 1}, {"decibar", 1}, {"kPa", 10}, {"Pa", 1e4}, {0}};
static const struct spelt_unit latitudes[] = {{"degrees_north", 1}, {"degree_north", 1}, {0}};
static const struct spelt_unit longitudes[] = {{"degrees_east", 1}, {"degree_east", 1}, {0}};

#define ECHO_NAME "signal_intensity_from_multibeam_acoustic_doppler_velocity_sensor_in_sea_water"
#define AS_RECORDED "Not screened, and not bin-mapped for tilt."
#define ECHO_COMMENT "Uncalibrated counts on a logarithmic scale; means are of the counts. " AS_RECORDED
#define ECHO(n) [HOLDS_ECHO_BEAM1 + (n) - 1] = \
    {"echo_beam" #n, VALUE_FLOAT, counts, "echo intensity of beam " #n, ECHO_NAME, \
     "echo_intensity_beam" #n, ECHO_COMMENT}
#define CORRELATION(n) [HOLDS_CORRELATION_BEAM1 + (n) - 1] = \
    {"correlation_beam" #n, VALUE_FLOAT, counts, "correlation magnitude of beam " #n, \
     "beam_consistency_indicator_from_multibeam_acoustic_doppler_velocity_profiler_in_sea_water", \
     "correlation_beam" #n, AS_RECORDED}

const struct holding_row holdings[HOLDINGS] = {
    [HOLDS_EAST] = {"east", VALUE_FLOAT, speeds, "eastward current",
                    "eastward_sea_water_velocity", "current_east"},
    [HOLDS_NORTH] = {"north", VALUE_FLOAT, speeds, "northward current",
                     "northward_sea_water_velocity", "current_north"},
    [HOLDS_UP] = {"up", VALUE_FLOAT, speeds, "upward current", "upward_sea_water_velocity",
                  "current_up"},
    [HOLDS_ERROR_VELOCITY] = {"error_velocity", VALUE_FLOAT, speeds, "error velocity",
        "indicative_error_from_multibeam_acoustic_doppler_velocity_profiler_in_sea_water",
        "current_error"},
    [HOLDS_ECHO] = {"echo", VALUE_FLOAT, counts, "echo intensity, the mean of the beams", ECHO_NAME,
                    "echo_intensity_beam1", ECHO_COMMENT},
    ECHO(1), ECHO(2), ECHO(3), ECHO(4),
    CORRELATION(1), CORRELATION(2), CORRELATION(3), CORRELATION(4),
    [HOLDS_LEVEL] = {"level", VALUE_FLOAT, lengths, "depth", "depth", "cell_depth"},
    [HOLDS_TEMPERATURE] = {"temperature", VALUE_FLOAT, temperatures,
                           "water temperature at the instrument", "sea_water_temperature",
                           "temperature"},
    [HOLDS_PRESSURE] = {"pressure", VALUE_FLOAT, pressures,
                        "pressure at the instrument, less one atmosphere",
                        "sea_water_pressure_due_to_sea_water", "pressure"},
    [HOLDS_INSTRUMENT_DEPTH] = {"instrument_depth", VALUE_FLOAT, lengths, "depth of the instrument",
                                "depth", "instrument_depth"},
    [HOLDS_TIME] = {"time", VALUE_DOUBLE, NULL, "time", "time", "time"},
    [HOLDS_LATITUDE] = {"latitude", VALUE_DOUBLE, latitudes, "latitude", "latitude", "latitude"},
    [HOLDS_LONGITUDE] = {"longitude", VALUE_DOUBLE, longitudes, "longitude", "longitude",
                         "longitude"},
    [HOLDS_NOMINAL_DEPTH] = {"nominal_depth", VALUE_FLOAT, lengths,
                             "nominal depth of the instrument", "depth"},
    [HOLDS_PROFILE_NUMBER] = {"profile_number", VALUE_I32, NULL, "profile number",
        .comment = "The number of the profile's first ensemble, raised where that would not rise."},
    [HOLDS_ORDER] = {"order", VALUE_DOUBLE, NULL, "order of the profiles",
        .comment = "The time in seconds since 1970, by which consecutive files can be joined."},
    [HOLDS_IDENTIFIER] = {"identifier", VALUE_TEXT, NULL, "identifier"},
    [HOLDS_NOTHING] = {"nothing", VALUE_I32},
};
/* clang-format on */
