/* Block 0x0080. Bytes 1 to 28 are the same on every instrument. */
#include "pd0/tables/tables.h"

/* clang-format off */
static const struct pd0_flag pathfinder_faults[] = {
    {0x00, "pass"}, {0x01, "transmitter_shut_down"}, {0x02, "transmitter_current_high"},
    {0x03, "transmitter_current_low"}, {0x04, "transmitter_voltage_low"},
    {0x10, "fifo_interrupt_missed"}, {0x11, "fifo_handler_reentered"},
    {0x21, "sensor_did_not_start"}, {0x22, "temperature_sensor"}, {0x23, "pressure_sensor"},
    {0x24, "tilt_sensor"}, {0x27, "sensor_communication_1"}, {0x28, "sensor_communication_2"},
    {0x29, "sensor_calibration_checksum"}, {0x2A, "sensor_data_stream"}, {0x30, "uart_stuck"},
    {0x31, "quart_transmit_timeout"}, {0x32, "quart_irq_stuck"}, {0x33, "quart_buffer_stuck"},
    {0x34, "quart_irq_active"}, {0x35, "quart_interrupt_not_cleared"}, {0x50, "clock_battery_low"},
    {0x51, "clock_not_set"}, {0x60, "nonvolatile_pointers_lost"}, {0x61, "erase_failed"},
    {0x62, "flash_to_buffer_failed"}, {0x63, "buffer_to_flash_failed"},
    {0x64, "page_check_timeout"}, {0x65, "page_check_failed"}, {0x66, "loop_recorder_full"},
    {0x70, "fram_write_failed"}, {0x80, "health_data_corrupt_1"}, {0x81, "health_data_corrupt_2"},
    {0x82, "health_update_failed_1"}, {0x83, "health_update_failed_2"},
    {0x84, "health_time_unreadable"}, {0x85, "health_pressure_unreadable"},
    {0x86, "health_spi_unreadable"}, {0x87, "operating_time_above_limit"},
    {0x88, "pressure_above_limit"}, {0x89, "leak_a"}, {0x8A, "leak_b"},
    {0x90, "ahrs_initialisation"}, {0x91, "ahrs_crc"}, {0x92, "ahrs_power"},
    {0x93, "ahrs_temperature"}, {0x94, "ahrs_port"}, {0x95, "ahrs_self_test"},
    {0x96, "ahrs_out_of_range"}, {0x97, "ahrs_message_format"}, {0x98, "ahrs_unreliable"},
    {0x99, "undocumented_0x99"}, {0xFF, "power_failure"}, {0}};

static const struct pd0_flag sentinel_v_faults[] = {
    {0, "pass"}, {3, "transmit_current_low"}, {4, "transmit_voltage_low"}, {5, "battery_too_low"},
    {35, "pressure_sensor"}, {41, "compass_start"}, {42, "attitude_start"}, {44, "attitude"},
    {46, "temperature_start"}, {47, "temperature"}, {130, "health_monitor_130"},
    {131, "health_monitor_131"}, {132, "health_monitor_132"}, {133, "health_monitor_133"},
    {134, "health_monitor_134"}, {135, "health_monitor_135"}, {136, "health_monitor_136"}, {0}};

static const struct pd0_flag workhorse_status[] = {
    BIT(0, "bus_error"), BIT(1, "address_error"), BIT(2, "illegal_instruction"),
    BIT(3, "divide_by_zero"), BIT(4, "emulator"), BIT(5, "unassigned_exception"),
    BIT(6, "watchdog_restart"), BIT(7, "battery_saver"), BIT(8, "pinging"), BIT(14, "cold_wakeup"),
    BIT(15, "unknown_wakeup"), BIT(16, "clock_read_error"), BIT(17, "unexpected_alarm"),
    BIT(18, "clock_jumped_forward"), BIT(19, "clock_jumped_back"), BIT(27, "power_fail"),
    BIT(28, "spurious_dsp_interrupt"), BIT(29, "spurious_uart_interrupt"),
    BIT(30, "spurious_clock_interrupt"), BIT(31, "level_7_interrupt"), {0}};

#define KNOWN .families = PD0_ALL_BUT(PD0_OTHER)
#define PATHFINDER .families = PD0_PATHFINDER
#define WITH_PRESSURE .families = (PD0_DVLS | PD0_WORKHORSES | PD0_SENTINEL_V)
#define FAULT_CODES (PD0_DVLS | PD0_SENTINEL_V)
#define CYCLES .comment = "With several faults, the code steps through them, one per ensemble."
#define LEAK .comment = "Volts are the count times 2.5 / 4095: below 1.24 V is a leak, and above 2.3 V the sensor is not connected."
#define DEVIATION(byte, tilt) \
    byte, PD0_U8, 0.1, tilt "_standard_deviation", "degree", "standard deviation of the " tilt, QUALITY
#define TILT_DEVIATION(byte, tilt) \
    {DEVIATION(byte, tilt), .families = PD0_ALL_BUT(PD0_DVLS | PD0_OTHER)}, \
    {DEVIATION(byte, tilt), .families = PD0_DVLS, .unconfirmed = true, \
     .comment = "As recorded. In glider recordings it follows the size of the " tilt " itself, and wraps at 25.6 degrees."}
#define ADC(channel, note) \
    {35 + (channel), PD0_U8, 0, "adc_channel" #channel, "1", "analogue channel " #channel, \
     .comment = "The recorded count. " note, .families = PD0_ALL_BUT(PD0_OCEAN_SURVEYOR | PD0_OTHER)}

const struct pd0_field pd0_variable_leader[] = {
    {3, PD0_U24, 0, "ensemble_number", "1", "ensemble number", .high_byte = 12, COUNTER},
    {5, PD0_CLOCK, 0.01, "time", "seconds since 1970-01-01 00:00:00", "start of the ensemble"},
    {13, PD0_U8, 0, "built_in_test_code", NULL, "built-in test result", QUALITY, CYCLES,
     .flags = pathfinder_faults, PATHFINDER},
    {13, PD0_U8, 0, "built_in_test_code", NULL, "built-in test result", QUALITY, CYCLES,
     .flags = sentinel_v_faults, .families = PD0_SENTINEL_V},
    {13, PD0_U8, 0, "built_in_test_code", "1", "built-in test result, 0 for a pass", QUALITY,
     UNKNOWN_CODES, .families = PD0_EXPLORER},
    {14, PD0_U8, 0, "built_in_test_count", "1", "number of built-in test faults", QUALITY,
     .families = FAULT_CODES},
    {13, PD0_U16, 0, "built_in_test", NULL, "built-in test result, 0 for a pass", QUALITY,
     FLAGS(BIT(1, "timing_card"), BIT(3, "demodulator_0"), BIT(4, "demodulator_1")),
     .families = PD0_WORKHORSES},
    {13, PD0_U16, 0, "built_in_test", "1", "built-in test result, 0 for a pass", QUALITY,
     UNKNOWN_CODES, .families = PD0_ALL_BUT(FAULT_CODES | PD0_WORKHORSES)},
    {15, PD0_U16, 1, "sound_speed", "m s-1", "speed of sound used by the instrument",
     "speed_of_sound_in_sea_water", .sensor = PD0_SOUND_SPEED_SENSOR},
    {17, PD0_U16, 0.1, "transducer_depth", "m", "depth of the transducer", "depth", MEASURED,
     .sensor = PD0_DEPTH_SENSOR},
    {19, PD0_U16, 0.01, "heading", "degree", "heading", "platform_orientation", MEASURED,
     .sensor = PD0_HEADING_SENSOR, .from_north = true, BEARING},
    {21, PD0_I16, 0.01, "pitch", "degree", "pitch, positive with beam 3 above beam 4",
     "platform_pitch", MEASURED, .sensor = PD0_PITCH_SENSOR},
    {23, PD0_I16, 0.01, "roll", "degree",
     "roll, positive with beam 1 above beam 2 facing down, the reverse facing up", "platform_roll",
     MEASURED, .sensor = PD0_ROLL_SENSOR, ANGLE},
    {25, PD0_U16, 1, "salinity", "1e-3", "salinity used by the instrument", "sea_water_salinity",
     .sensor = PD0_SALINITY_SENSOR},
    {27, PD0_I16, 0.01, "temperature", "degree_C", "water temperature at the transducer",
     "sea_water_temperature", MEASURED, .sensor = PD0_TEMPERATURE_SENSOR},
    {29, PD0_DURATION, 0.01, "minimum_pre_ping_wait", "s", "minimum wait before a ping",
     .comment = "As recorded, and not credible: recordings show many minutes between pings that are seconds apart.",
     .families = PD0_DVLS | PD0_RIVERPRO | PD0_RIVERRAY, .unconfirmed = true},
    {29, PD0_DURATION, 0.01, "minimum_pre_ping_wait", "s", "minimum wait before a ping",
     .families = PD0_ALL_BUT(PD0_DVLS | PD0_RIVERPRO | PD0_RIVERRAY | PD0_OTHER)},
    {32, PD0_U8, 1, "heading_standard_deviation", "degree", "standard deviation of the heading",
     QUALITY, KNOWN},
    TILT_DEVIATION(33, "pitch"),
    TILT_DEVIATION(34, "roll"),
    ADC(0, "Pathfinder: input current in 0.1 A. Workhorse: transmit current."),
    ADC(1, "Pathfinder: input voltage in V. Workhorse: transmit voltage. Sentinel V: battery in 0.1 V."),
    ADC(2, "Pathfinder: supply VDD1. Workhorse: ambient temperature."),
    ADC(3, "Pathfinder: supply VDD3. Workhorse: pressure (+)."),
    ADC(4, "Pathfinder: leak sensor A. Workhorse: pressure (-)."),
    ADC(5, "Pathfinder: leak sensor B."),
    ADC(6, "Its use is not documented."),
    ADC(7, "Its use is not documented."),
    {43, PD0_U32, 0, "error_status_word", NULL, "error status word", QUALITY,
     .comment = "A healthy instrument sets some of these bits too.", .flags = workhorse_status,
     .families = PD0_WORKHORSE},
    {43, PD0_U32, 0, "error_status_word", "1", "error status word", QUALITY, UNKNOWN_CODES,
     .families = PD0_ALL_BUT(PD0_WORKHORSE | PD0_OTHER)},
    /* The manuals call it unsigned, but it wraps below zero in air. */
    {49, PD0_I32, 0.001, "pressure", "dbar", "pressure at the transducer, less one atmosphere",
     "sea_water_pressure_due_to_sea_water", MEASURED, .sensor = PD0_DEPTH_SENSOR, WITH_PRESSURE},
    {53, PD0_U32, 0.001, "pressure_variance", "dbar", "spread of the pressure about its mean",
     QUALITY, .comment = "The manuals call it a variance, but its unit is not squared.",
     WITH_PRESSURE},
    {66, PD0_U8, 0, "lag_near_bottom", "1", "flag for a lag near the bottom", QUALITY,
     UNKNOWN_CODES, .families = PD0_RIVERPRO},
    {67, PD0_U8, 0, "health_status", NULL, "health status", QUALITY, PATHFINDER,
     FLAGS(BIT(0, "leak_a"), BIT(1, "leak_a_open_circuit"), BIT(2, "leak_b"),
           BIT(3, "leak_b_open_circuit"), BIT(4, "voltage_updated"), BIT(5, "current_updated"),
           BIT(6, "impedance_updated"))},
    {68, PD0_U16, 0, "leak_a_count", "1", "leak sensor A", LEAK, PATHFINDER},
    {70, PD0_U16, 0, "leak_b_count", "1", "leak sensor B", LEAK, PATHFINDER},
    {72, PD0_U16, 0.001, "transmit_voltage", "V", "voltage delivered to the transducer",
     .bad = PD0_BAD_ALL_ONES, PATHFINDER},
    {74, PD0_U16, 0.001, "transmit_current", "A", "current delivered to the transducer",
     .comment = "Values just below 65.535 A occur, with an impedance of 0, and are not plausible.",
     .bad = PD0_BAD_ALL_ONES, PATHFINDER},
    {76, PD0_U16, 0.001, "transducer_impedance", "ohm", "impedance of the transducer",
     .bad = PD0_BAD_ALL_ONES, PATHFINDER},
    {0},
};
/* clang-format on */
