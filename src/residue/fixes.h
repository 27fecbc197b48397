/* The sections of a recipe that keep a track's fixes. */
#ifndef PD0NC_RESIDUE_FIXES_H
#define PD0NC_RESIDUE_FIXES_H

#include "residue/format.h"
#include "track/fixes.h"

#define FIXES_PER_SECTION (64 * KIB)

/* Appends as many sections as the fixes need. */
void recipe_write_fixes(const struct fix *fixes, size_t count, struct buffer *out);

/* Appends the `count` fixes of one section to `fixes`. False unless it holds just those. */
bool recipe_read_fixes(struct cursor section, size_t count, struct buffer *fixes);

#endif
