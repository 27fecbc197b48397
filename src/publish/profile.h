/* Reads a profile. docs/profiles.md describes the format. */
#ifndef PD0NC_PUBLISH_PROFILE_H
#define PD0NC_PUBLISH_PROFILE_H

#include "base/embedded.h"
#include "publish/profile_reader.h"

/* Takes the name of a built-in profile, or else a path. NULL on error. Of several mistakes, the
 * last is the error, and those before it have been logged. */
struct centre *centre_load(const char *name, struct error *error);

/* NULL if it has appended any struct mistake to `mistakes`, or if that buffer has failed. */
struct centre *centre_parse(const struct buffer *text, const char *path, struct buffer *mistakes);

/* The files of metadata/profiles. */
extern const struct embedded_file built_in_profiles[];

#endif
