/* Positions, velocities over the ground and attitudes, from the blocks that VmDas and WinRiver add.
 */
#ifndef PD0NC_PD0_NAVIGATION_H
#define PD0NC_PD0_NAVIGATION_H

#include "pd0/fix.h"
#include "pd0/header.h"

#define PD0_RAW_HEADING_ID 0x2104

/* `block` is a VmDas block of at least 78 bytes. Each leaves alone what the block lacks. */
bool pd0_vmdas_offset(const uint8_t *block, int64_t *ticks);
void pd0_vmdas_fix(const uint8_t *block, int64_t time, struct pd0_fix *fix);
void pd0_vmdas_attitude(const uint8_t *block, struct pd0_attitude *ship);

/* Takes the valid GGA and VTG messages that are nearest in time to the ensemble, and an external
 * receiver's before the instrument's own. */
void pd0_nmea_fix(const uint8_t *frame, const struct pd0_table *table, struct pd0_fix *fix);

/* The true heading of the HDT message that is nearest in time to the ensemble, or NAN. */
float pd0_nmea_heading(const uint8_t *frame, const struct pd0_table *table);

/* The 0x2022 blocks that hold another message, such as an echo sounder's depth. */
size_t pd0_nmea_others(const uint8_t *frame, const struct pd0_table *table);

#endif
