/* What the tests of tracks share. The file is called "t". */
#ifndef PD0NC_TESTS_METADATA_TRACKS_H
#define PD0NC_TESTS_METADATA_TRACKS_H

#include "support.h"

#include "track/track.h"

/* With gaps of up to six hours bridged. */
struct track *parse_track(struct buffer content);
bool same_fixes(struct buffer content, const char *clean);

/* `text` gives the fixes of `clean`, with one warning that holds `warning`, or none if NULL. */
void expect_fixes(const char *text, const char *clean, const char *warning);
void expect_track_refusals(const struct refusal *cases, size_t count);

#endif
