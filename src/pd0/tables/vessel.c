/* Blocks from boats: those of the river instruments, and those that VmDas and vehicles add. */
#include "pd0/tables/tables.h"

/* clang-format off */
const struct pd0_field pd0_surface_leader[] = {
    {3, PD0_U8, 0, "cell_count", "1", "number of cells", SETTING},
    {4, PD0_U16, 0.01, "cell_length", "m", "cell length", SETTING},
    {6, PD0_U16, 0.01, "first_cell_distance", "m",
     "distance from the transducer to the centre of cell 1", SETTING},
    {0},
};

const struct pd0_field pd0_vertical_beam_range[] = {
    {3, PD0_U8, 0, "vertical_beam_evaluation_amplitude", "1", "vertical beam evaluation amplitude",
     QUALITY},
    {4, PD0_U8, 0, "vertical_beam_signal_strength", "1", "vertical beam signal strength", QUALITY},
    {5, PD0_U32, 0.001, "vertical_beam_range", "m", "range to the bottom along the vertical beam",
     MEASURED, .guard = PD0_IF_ANY_BIT, .guard_byte = 9, .guard_mask = 3},
    {9, PD0_U8, 0, "vertical_beam_status", NULL, "status of the vertical beam range", QUALITY,
     FLAGS({0, "invalid", 3}, {1, "valid_by_filter", 3}, {2, "valid_by_leading_edge", 3},
           {4, "high_gain", 4})},
    {0},
};

/* An invalid field holds 0; the flags in bytes 47 and 48 tell. */
#define IF_FLAGS(byte, mask) .guard = PD0_IF_ALL_BITS, .guard_byte = (byte), .guard_mask = (mask)
#define BINARY_ANGLE (180.0 / 32768)
#define FINE_BINARY_ANGLE (180.0 / 2147483648.0)

/* In plain degrees, so that no reader takes these for the coordinates, which navigation.c gives. */
#define VMDAS_FIX(which, time_byte, byte) \
    {time_byte, PD0_U32, 0.0001, "vmdas_" which "_fix_time", "s", \
     "UTC time of day of the " which " fix that VmDas gave the ensemble", IF_FLAGS(47, 0x03), COUNTER}, \
    {byte, PD0_I32, FINE_BINARY_ANGLE, "vmdas_" which "_fix_latitude", "degree", \
     "latitude of the " which " fix, north of the equator", IF_FLAGS(47, 0x03)}, \
    {(byte) + 4, PD0_I32, FINE_BINARY_ANGLE, "vmdas_" which "_fix_longitude", "degree", \
     "longitude of the " which " fix, east of Greenwich", IF_FLAGS(47, 0x03), ANGLE}

const struct pd0_field pd0_vmdas[] = {
    VMDAS_FIX("first", 7, 15),
    {11, PD0_I32, 0.001, "vmdas_clock_offset", "s",
     "clock of the logging computer less UTC, already taken from time", IF_FLAGS(48, 0x04)},
    VMDAS_FIX("last", 23, 27),
    {35, PD0_I16, 0.001, "vmdas_mean_speed", "m s-1",
     "mean speed over the ground in the VTG messages", MEASURED, IF_FLAGS(47, 0x05)},
    {37, PD0_U16, BINARY_ANGLE, "vmdas_mean_course", "degree",
     "mean course over the ground in the VTG messages, from true north", MEASURED,
     IF_FLAGS(47, 0x11), BEARING},
    {41, PD0_I16, 0.001, "vmdas_speed_made_good", "m s-1", "speed of the vessel over the ground",
     "platform_speed_wrt_ground", MEASURED, IF_FLAGS(47, 0x41)},
    {43, PD0_U16, BINARY_ANGLE, "vmdas_direction_made_good", "degree",
     "course of the vessel over the ground, from true north", "platform_course", MEASURED,
     IF_FLAGS(47, 0x41), BEARING},
    {47, PD0_U16, 0, "vmdas_status", NULL, "validity of the VmDas navigation", QUALITY,
     FLAGS(BIT(0, "updated"), BIT(1, "position"), BIT(5, "date_and_time"), BIT(6, "made_good"),
           BIT(8, "heading"), BIT(9, "ensemble_time"), BIT(10, "clock_offset"))},
    {63, PD0_I16, BINARY_ANGLE, "vmdas_pitch", "degree", "pitch of the vessel as logged by VmDas",
     MEASURED, IF_FLAGS(47, 0x80), .unconfirmed = true},
    {65, PD0_I16, BINARY_ANGLE, "vmdas_roll", "degree", "roll of the vessel as logged by VmDas",
     MEASURED, ANGLE, IF_FLAGS(47, 0x80), .unconfirmed = true},
    {67, PD0_U16, BINARY_ANGLE, "vmdas_heading", "degree", "heading of the vessel as logged by VmDas",
     "platform_orientation", MEASURED, IF_FLAGS(48, 0x01), BEARING},
    {0},
};

/* A REMUS vehicle's. No manual describes it: these agree with bottom track and with the leader. */
#define UNLESS_UNSET .comment = "As recorded: 0 and 180 mean that the vehicle has not set it."
const struct pd0_field pd0_vehicle[] = {
    {17, PD0_I32, FINE_BINARY_ANGLE, "vehicle_latitude", "degree",
     "latitude of the vehicle by its own navigation, north of the equator", UNLESS_UNSET},
    {21, PD0_I32, FINE_BINARY_ANGLE, "vehicle_longitude", "degree",
     "longitude of the vehicle by its own navigation, east of Greenwich", UNLESS_UNSET, ANGLE},
    {37, PD0_I16, 0.001, "vehicle_speed", "m s-1", "speed of the vehicle by its own navigation",
     MEASURED},
    {39, PD0_U16, BINARY_ANGLE, "vehicle_heading", "degree",
     "heading of the vehicle by its own navigation", MEASURED, BEARING},
    {0},
};
/* clang-format on */
