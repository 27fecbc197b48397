#include "pd0/blocks.h"

#include "pd0/tables/tables.h"

#define FIVE_BEAM (PD0_SENTINEL_V | PD0_RIVERPRO)
#define SECOND_PING                                                                                \
    .families = PD0_OCEAN_SURVEYOR, .prefix = "second_",                                           \
    .subject = "second ping type: ", .second_ping = true, .unconfirmed = true
#define SURFACE_LAYER .families = PD0_RIVERS, .prefix = "surface_", .subject = "surface layer: "
#define CONSTANT "It does not change during a recording."
#define REPEATS "It repeats the settings in the leaders."
#define ALL_ZERO "It is all zeros. One that is not is reported as unknown."

const struct pd0_block pd0_blocks[PD0_KINDS] = {
    [PD0_FIXED_LEADER] = {0x0000, "fixed leader", pd0_fixed_leader},
    [PD0_VARIABLE_LEADER] = {0x0080, "variable leader", pd0_variable_leader},
    [PD0_BOTTOM_TRACK] = {0x0600, "bottom track", pd0_bottom_track},
    [PD0_SECOND_FIXED_LEADER] = {0x0001, "second fixed leader", pd0_fixed_leader, SECOND_PING},
    [PD0_SECOND_VARIABLE_LEADER] = {0x0081, "second variable leader", pd0_variable_leader,
                                    SECOND_PING},
    [PD0_BEAM5_LEADER] = {0x0F01, "vertical beam leader", pd0_beam5_leader, FIVE_BEAM},
    [PD0_SURFACE_LEADER] = {0x0010, "surface layer leader", pd0_surface_leader, SURFACE_LAYER},
    [PD0_VMDAS] = {0x2000, "VmDas navigation", pd0_vmdas},
    [PD0_VEHICLE] = {0x2000, "vehicle navigation", pd0_vehicle, PD0_NAVIGATOR},
    [PD0_NMEA] = {0x2022, "NMEA message"},
    [PD0_RAW_DBT] = {0x2100, "NMEA DBT sentence"},
    [PD0_RAW_GGA] = {0x2101, "NMEA GGA sentence"},
    [PD0_RAW_VTG] = {0x2102, "NMEA VTG sentence"},
    [PD0_BEAM_MATRIX] = {0x3200, "beam matrix", pd0_beam_matrix, PD0_SENTINEL_V | PD0_RIVERS},

    [PD0_VELOCITY_PROFILE] = {0x0100, "velocity", pd0_velocity, .axis = PD0_MAIN_AXIS},
    {0x0200, "correlation", pd0_correlation, .axis = PD0_MAIN_AXIS},
    {0x0300, "echo intensity", pd0_echo_intensity, .axis = PD0_MAIN_AXIS},
    {0x0400, "percent good", pd0_percent_good, .axis = PD0_MAIN_AXIS},
    {0x0500, "status", pd0_status, .axis = PD0_MAIN_AXIS},

    {0x5800, "bottom-track settings", pd0_bt_settings, PD0_PATHFINDER, .unconfirmed = true},
    {0x5803, "high-resolution velocity", pd0_high_resolution, PD0_PATHFINDER},
    {0x5804, "bottom-track range", pd0_bt_range, PD0_PATHFINDER},
    {0x2013, "navigation parameters", pd0_navigation_parameters, PD0_PATHFINDER},
    {0x3000, "environment settings", pd0_environment, PD0_PATHFINDER, .unconfirmed = true},
    {0x3001, "sensor source", pd0_sensor_source, PD0_PATHFINDER, .unconfirmed = true},

    {0x0101, "second velocity", pd0_velocity, .axis = PD0_SECOND_AXIS, SECOND_PING},
    {0x0201, "second correlation", pd0_correlation, .axis = PD0_SECOND_AXIS, SECOND_PING},
    {0x0301, "second echo intensity", pd0_echo_intensity, .axis = PD0_SECOND_AXIS, SECOND_PING},
    {0x0401, "second percent good", pd0_percent_good, .axis = PD0_SECOND_AXIS, SECOND_PING},
    {0x0501, "second status", pd0_status, .axis = PD0_SECOND_AXIS, SECOND_PING},

    {0x0A00, "vertical beam velocity", pd0_beam5_velocity, FIVE_BEAM, PD0_BEAM5_AXIS},
    {0x0B00, "vertical beam correlation", pd0_beam5_correlation, FIVE_BEAM, PD0_BEAM5_AXIS},
    {0x0C00, "vertical beam echo intensity", pd0_beam5_echo_intensity, FIVE_BEAM, PD0_BEAM5_AXIS},
    {0x0D00, "vertical beam percent good", pd0_beam5_percent_good, FIVE_BEAM, PD0_BEAM5_AXIS,
     .unconfirmed = true},
    {0x0E00, "vertical beam status", pd0_beam5_status, FIVE_BEAM, PD0_BEAM5_AXIS,
     .unconfirmed = true},

    {0x0110, "surface velocity", pd0_velocity, .axis = PD0_SURFACE_AXIS, SURFACE_LAYER},
    {0x0210, "surface correlation", pd0_correlation, .axis = PD0_SURFACE_AXIS, SURFACE_LAYER},
    {0x0310, "surface echo intensity", pd0_echo_intensity, .axis = PD0_SURFACE_AXIS, SURFACE_LAYER},
    {0x0410, "surface percent good", pd0_percent_good, .axis = PD0_SURFACE_AXIS, SURFACE_LAYER,
     .unconfirmed = true},
    {0x0510, "surface status", pd0_status, .axis = PD0_SURFACE_AXIS, SURFACE_LAYER,
     .unconfirmed = true},
    {0x4100, "vertical beam range", pd0_vertical_beam_range, PD0_RIVERPRO | PD0_RIVERRAY},

    {0x7000, "system configuration", pd0_sentinel_system, PD0_SENTINEL_V},
    {0x7001, "ping setup", pd0_sentinel_ping, PD0_SENTINEL_V},
    {0x7002, "supply voltages", pd0_sentinel_supply, PD0_SENTINEL_V},

    {0x3000, "attitude settings", NULL, PD0_OCEAN_SURVEYOR, .empty = CONSTANT},
    {0x30D8, "unused attitude", NULL, PD0_OCEAN_SURVEYOR, .empty = ALL_ZERO, .zeros = 48},
    {0x3800, "unused block", NULL, PD0_STREAMPRO, .empty = ALL_ZERO, .zeros = 16},
    {0x4400, "firmware status", NULL, PD0_RIVERPRO | PD0_RIVERRAY, .empty = CONSTANT},
    {0x4401, "automatic setup", NULL, PD0_RIVERPRO | PD0_RIVERRAY, .empty = REPEATS},
    {0x5000, "StreamPro leader", NULL, PD0_STREAMPRO, .empty = REPEATS},
    {0x7003, "licence keys", NULL, PD0_SENTINEL_V, .empty = "It is private, and never shown."},
    {0x7004, "system status", NULL, PD0_SENTINEL_V, .empty = CONSTANT},
};

const struct pd0_axis_source pd0_axis_sources[PD0_AXES] = {
    [PD0_MAIN_AXIS] = {"", PD0_FIXED_LEADER, 10, 1, 13, 33},
    [PD0_SECOND_AXIS] = {"second_", PD0_SECOND_FIXED_LEADER, 10, 1, 13, 33},
    [PD0_BEAM5_AXIS] = {"beam5_", PD0_BEAM5_LEADER, 3, 2, 7, 9},
    [PD0_SURFACE_AXIS] = {"surface_", PD0_SURFACE_LEADER, 3, 1, 4, 6},
};

/* Some vehicles log a block of their own under the ID of VmDas. The last block of an ensemble may
 * seem two bytes longer than it is. */
static bool has_its_length(int kind, size_t length)
{
    if (kind == PD0_VEHICLE)
        return length == 54 || length == 56;
    return kind != PD0_VMDAS || length >= 78;
}

int pd0_block_kind(uint16_t id, size_t length, enum pd0_family family)
{
    for (int kind = 0; kind < PD0_KINDS; kind++) {
        const struct pd0_block *block = &pd0_blocks[kind];
        if (block->id == id && (!block->families || (block->families & family)) &&
            has_its_length(kind, length))
            return kind;
    }
    return -1;
}

bool pd0_block_is_as_known(const struct pd0_block *block, const uint8_t *bytes, size_t length)
{
    uint8_t bits = 0;
    for (size_t i = 2; i < LESSER(length, 2U + block->zeros); i++)
        bits |= bytes[i];
    return bits == 0;
}

unsigned pd0_field_families(const struct pd0_block *block, const struct pd0_field *field)
{
    return (block->families ? block->families : PD0_ALL_FAMILIES) &
           (field->families ? field->families : PD0_ALL_FAMILIES);
}

static bool are_single_bits(const struct pd0_flag *flags)
{
    while (flags->meaning && flags->mask != 0 && flags->value == 0)
        flags++;
    return !flags->meaning;
}

enum averaging pd0_field_averaging(const struct pd0_field *field)
{
    if (field->role == PD0_SETTING)
        return BY_AGREEMENT;
    if (field->flags)
        return are_single_bits(field->flags) ? BY_ANY_BIT : BY_AGREEMENT;
    return field->type == PD0_CLOCK ? BY_FIRST : field->averaging;
}
