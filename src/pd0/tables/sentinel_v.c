/* Blocks of the Sentinel V. The RiverPro shares the vertical beam and the beam matrix. */
#include "pd0/tables/tables.h"

/* clang-format off */
#define SENTINEL_V .families = PD0_SENTINEL_V

const struct pd0_field pd0_beam5_leader[] = {
    {3, PD0_U16, 0, "beam5_cell_count", "1", "number of vertical beam cells", SETTING},
    {5, PD0_U16, 0, "beam5_pings_per_ensemble", "1", "vertical pings per ensemble", SETTING},
    {7, PD0_U16, 0.01, "beam5_cell_length", "m", "vertical beam cell length", SETTING},
    {9, PD0_U16, 0.01, "beam5_first_cell_distance", "m",
     "distance from the transducer to the centre of vertical cell 1", SETTING},
    {11, PD0_U16, 0, "beam5_mode", NULL, "vertical beam mode", SETTING, SENTINEL_V,
     FLAGS({1, "same_cells_as_slant_beams"}, {2, "surface_tracking"})},
    {13, PD0_U16, 0.01, "beam5_transmit_pulse_length", "m", "vertical pulse length", SETTING},
    {15, PD0_U16, 0.01, "beam5_transmit_lag_distance", "m", "vertical lag", SETTING},
    {17, PD0_U16, 0, "beam5_code_elements", "1", "code elements in the vertical pulse", SETTING},
    {31, PD0_I16, 0.001, "beam5_ping_offset", "s", "time of the vertical ping after the slant ping",
     SETTING, SENTINEL_V},
    {0},
};

#define ROW(byte, output) \
    {byte, PD0_I16, 1e-4, "beam_matrix_" output, "1", "calibrated weight in the " output " velocity", \
     SETTING, PER_BEAM}

const struct pd0_field pd0_beam_matrix[] = {
    ROW(3, "x"), ROW(11, "y"), ROW(19, "z"), ROW(27, "error"), {0},
};

const struct pd0_field pd0_sentinel_system[] = {
    {7, PD0_U32, 1, "carrier_frequency", "Hz", "carrier frequency", "sound_frequency", SETTING},
    {11, PD0_U16, 1, "depth_rating", "m", "pressure rating of the instrument", SETTING},
    {0},
};

const struct pd0_field pd0_sentinel_ping[] = {
    {23, PD0_U16, 0, "ping_sequence_number", "1", "number of the ping within its burst", COUNTER},
    {25, PD0_U16, 0.001, "ambiguity_velocity", "m s-1", "ambiguity velocity", SETTING},
    {0},
};

const struct pd0_field pd0_sentinel_supply[] = {
    {3, PD0_U16, 0.01, "input_voltage", "V", "input voltage"},
    {0},
};
/* clang-format on */
