/* The field tables, which blocks.c ties to block IDs. Each ends with an empty row. */
#ifndef PD0NC_PD0_TABLES_TABLES_H
#define PD0NC_PD0_TABLES_TABLES_H

#include "pd0/field.h"

extern const struct pd0_field pd0_fixed_leader[], pd0_variable_leader[];
extern const struct pd0_field pd0_velocity[], pd0_correlation[], pd0_echo_intensity[],
    pd0_percent_good[], pd0_status[];
extern const struct pd0_field pd0_beam5_velocity[], pd0_beam5_correlation[],
    pd0_beam5_echo_intensity[], pd0_beam5_percent_good[], pd0_beam5_status[];
extern const struct pd0_field pd0_bottom_track[], pd0_bt_settings[];
extern const struct pd0_field pd0_high_resolution[], pd0_bt_range[], pd0_navigation_parameters[];
extern const struct pd0_field pd0_environment[], pd0_sensor_source[];
extern const struct pd0_field pd0_beam5_leader[], pd0_beam_matrix[], pd0_sentinel_system[],
    pd0_sentinel_ping[], pd0_sentinel_supply[];
extern const struct pd0_field pd0_surface_leader[], pd0_vertical_beam_range[], pd0_vmdas[],
    pd0_vehicle[];
extern const struct pd0_field pd0_wave_origin[], pd0_wave_sample[], pd0_wave_velocity[],
    pd0_wave_attitude[], pd0_burst_leader[], pd0_burst_end[];

/* A row begins with byte, type, scale, name, units and long name, in that order. */
#define SETTING .role = PD0_SETTING
#define MEASURED .role = PD0_MEASUREMENT
#define QUALITY .role = PD0_QUALITY
#define BEARING .averaging = BY_BEARING
#define ANGLE .averaging = BY_ANGLE
#define COUNTER .averaging = BY_FIRST
#define CODE .averaging = BY_AGREEMENT
#define PER_BEAM .components = PD0_BEAMS
#define BY_FRAME .components = PD0_VELOCITY
/* clang-format off */
#define FLAGS(...) .flags = (const struct pd0_flag[]){__VA_ARGS__, {0}}
#define BIT(number, name) {.mask = 1U << (number), .meaning = (name)}
/* clang-format on */
#define OFF_ON FLAGS({0, "off"}, {1, "on"})
#define UNKNOWN_SCALE .comment = "The scale is not documented; this is the recorded count."
#define UNKNOWN_CODES CODE, .comment = "The codes are not documented; this is the recorded value."

#endif
