/* The Pathfinder's blocks 0x3000 and 0x3001. For 0x3000 the guide gives positions only: types and
 * scales are those of the commands, assumed to be stored unchanged. */
#include "pd0/tables/tables.h"

/* clang-format off */
#define NAME(name) "environment_setting_" name
#define FRAME FLAGS({0, "instrument"}, {1, "ship"})
#define SWITCH(number) \
    {2 + (number), PD0_U8, 0, NAME("output_switch" #number), "1", \
     "byte " #number " of the output switches (EE)", SETTING, UNKNOWN_CODES}
#define SOURCE(byte, name, words) \
    {byte, PD0_U8, 0, NAME(name "_source"), NULL, "source of the " words " (EZ)", SETTING, \
     FLAGS({0, "manual"}, {1, "internal"}, {2, "external"})}

const struct pd0_field pd0_environment[] = {
    SWITCH(1), SWITCH(2), SWITCH(3), SWITCH(4), SWITCH(5), SWITCH(6), SWITCH(7), SWITCH(8),
    {12, PD0_U16, 0.01, NAME("heading"), "degree", "commanded heading (EH)", SETTING},
    {14, PD0_U8, 0, NAME("heading_frame"), NULL, "frame of the heading (EH)", SETTING, FRAME},
    {15, PD0_I16, 0.01, NAME("roll_misalignment"), "degree", "roll misalignment (EI)", SETTING},
    {17, PD0_I16, 0.01, NAME("pitch_misalignment"), "degree", "pitch misalignment (EJ)", SETTING},
    {19, PD0_I16, 0.01, NAME("pitch"), "degree", "commanded pitch (EP)", SETTING},
    {21, PD0_I16, 0.01, NAME("roll"), "degree", "commanded roll (EP)", SETTING},
    {23, PD0_U8, 0, NAME("tilt_frame"), NULL, "frame of the pitch and roll (EP)", SETTING, FRAME},
    {24, PD0_U8, 0, NAME("orientation"), NULL, "commanded orientation (EU)", SETTING,
     FLAGS({0, "by_switch"}, {1, "up"}, {2, "down"})},
    {25, PD0_I16, 0.01, NAME("heading_bias"), "degree", "heading bias (EV)", SETTING},
    SOURCE(27, "sound_speed", "speed of sound"),
    SOURCE(28, "depth", "depth"),
    SOURCE(29, "heading", "heading"),
    SOURCE(30, "pitch", "pitch"),
    SOURCE(31, "roll", "roll"),
    SOURCE(32, "salinity", "salinity"),
    SOURCE(33, "temperature", "temperature"),
    SOURCE(34, "orientation", "orientation"),
    {35, PD0_U32, 0.1, NAME("transducer_depth"), "m", "commanded transducer depth (ED)", SETTING},
    {39, PD0_U8, 1, NAME("salinity"), "1e-3", "commanded salinity (ES)", SETTING},
    {40, PD0_I16, 0.01, NAME("temperature"), "degree_C", "commanded temperature (ET)", SETTING},
    {42, PD0_U16, 1, NAME("sound_speed"), "m s-1", "commanded speed of sound (EC)", SETTING},
    {44, PD0_U8, 0, NAME("transform"), "1", "frame digits of EX", SETTING, UNKNOWN_CODES},
    {45, PD0_U8, 0, NAME("three_beam"), NULL, "three-beam solutions (EX)", SETTING, OFF_ON},
    {46, PD0_U8, 0, NAME("bin_mapping"), NULL, "bin mapping (EX)", SETTING, OFF_ON},
    {47, PD0_U8, 0, NAME("transform_high_digit"), "1", "leftmost digit of EX", SETTING,
     UNKNOWN_CODES},
    {0},
};

static const struct pd0_flag validity[] = {
    {0, "invalid"}, {1, "valid_from_chosen_sensor"}, {2, "valid_from_other_source"}, {0}};

/* Each quantity is a value, a status, and the number of its source. */
#define RECORD(byte, scale, name, units, words, how) \
    {byte, PD0_I32, scale, "doppler_" name, units, words " used in the Doppler processing", \
     .guard = PD0_IF_ANY_BIT, .guard_byte = (byte) + 4, .guard_mask = 0xFF, .averaging = (how)}, \
    {(byte) + 4, PD0_U8, 0, "doppler_" name "_status", NULL, "status of the " words, QUALITY, \
     .flags = validity}, \
    {(byte) + 5, PD0_I16, 0, "doppler_" name "_source", "1", "source of the " words, CODE, \
     .comment = "-1: computed; 0: user command; above 0: the number of a sensor (EY)."}

const struct pd0_field pd0_sensor_source[] = {
    RECORD(3, 0.01, "heading", "degree", "heading", BY_BEARING),
    RECORD(10, 0.01, "pitch", "degree", "pitch", BY_MEAN),
    RECORD(17, 0.01, "roll", "degree", "roll", BY_ANGLE),
    RECORD(24, 0.01, "sound_speed", "m s-1", "speed of sound", BY_MEAN),
    RECORD(31, 0.01, "temperature", "degree_C", "temperature", BY_MEAN),
    RECORD(38, 0.1, "salinity", "1e-3", "salinity", BY_MEAN),
    RECORD(45, 0.01, "depth", "m", "depth", BY_MEAN),
    RECORD(52, 0.1, "pressure", "dbar", "pressure", BY_MEAN),
    {59, PD0_U32, 0, "doppler_timer_ticks", "1", "timer ticks at the start of the ensemble",
     UNKNOWN_SCALE, COUNTER},
    {0},
};
/* clang-format on */
