/* The names that a placeholder may have besides a profile's keys, and the values of those that are
 * settings: of the metadata, as they took effect, and of the instrument, as it recorded them. The
 * names come from the tables of settings, of quality tests and of fields. */
#ifndef PD0NC_PUBLISH_PLACEHOLDER_VALUES_H
#define PD0NC_PUBLISH_PLACEHOLDER_VALUES_H

#include "deployment/layout.h"
#include "metadata/settings.h"
#include "publish/placeholders.h"

/* How much is known where a text is filled in. Each has all the values of those before it. */
enum reach { REACH_SETTINGS, REACH_FILE_NAME, REACH_GLOBAL, REACH_VARIABLE, REACHES };

/* Where the name first has a value; REACHES if pd0nc gives it none. */
enum reach placeholder_reach(const char *name);

/* Finds the setting that a name which has none may stand for. */
bool placeholder_meant(const char *typed, char meant[PLACEHOLDER_SIZE]);

/* Sets each setting that has a value, for a layout with currents. */
void put_settings(struct attributes *values, const struct layout *layout);

/* Replaces one of the metadata's by the number that was used; NAN leaves it without a value. */
void put_setting_number(struct attributes *values, enum setting_id id, double number);

#endif
