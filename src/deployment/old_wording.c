#include "deployment/old_wording.h"

#include "deployment/fingerprint.h"

#include <regex.h>
#include <stdio.h>

#define ABSENT NULL
/* It was computed by other rules, so an edit of it cannot be known. */
#define ANYTHING ".*"

#define DERIVED "(current|relative_velocity)_(east|north)"
#define LIMITS "current_qc:(.*_fail|.*_suspect|side_lobe_margin|tests_not_run|out_of_water_.*)"
#define RECORDED_NORTH                                                                             \
    "(No heading bias was set.* magnetic|North is true if .* declination|North is magnetic .* "    \
    "changes|The heading does not come from .* it counts)\\."
#define DERIVED_NORTH                                                                              \
    "(The heading was never measured.* heading is|The heading comes from .* or magnetic|No "       \
    "declination was applied|The instrument's heading bias .* declination|The "                    \
    "magnetic_declination of the metadata replaces the heading bias)\\."

/* Extended regular expressions, for all of OWNER:NAME and all of the text. Whoever changes an
 * attribute that those releases wrote adds a row; tests/cli/test_edits.py fails until then. */
static const struct {
    unsigned last_format; /* 1 for version 1.0.0, and 3 for 1.1.0 */
    const char *name, *text;
} rows[] = {
    {1, ":currents_.*", ABSENT},
    {1, ":currents_assumptions", "Pitch and roll are taken about .* that the instrument used\\."},
    {1, ":currents_method", "Applied to .*(them|heading|alignment|bias|out|alone|navigation)\\."},
    {2, ":geospatial_(bounds_vertical_crs|vertical_.*)", ABSENT},
    {1, "time:comment", "The (instrument|logging computer)'s clock.*, so it is not UTC\\."},
    {1, ".*:north_reference", "true|magnetic|varies|unknown"},
    {1, "(heading|velocity_.*):comment", "(Not measured: [^.]*\\. )?" RECORDED_NORTH},
    {1, ".+_velocity_(east|north):comment", ".*" RECORDED_NORTH},
    {1, "salinity:comment", ABSENT},
    {1, "salinity:coverage_content_type", "auxiliaryInformation"},
    {1, "salinity:standard_name", "sea_water_salinity"},
    {1, "heading:coverage_content_type", "physicalMeasurement"},
    {1, "heading:standard_name", "platform_orientation"},
    {1, "(current|.*velocity)_(east|north|up):standard_name", "[a-z]+ward_sea_water_velocity"},
    {1, ".*velocity_error:standard_name", "indicative_error_from_multibeam_acoustic_[a-z_]*"},
    {1, DERIVED ":(heading_source|magnetic_declination|standard_name)", ABSENT},
    {1, DERIVED ":comment", "(Over the ground; [^.]*\\. )?" DERIVED_NORTH},
    {1, DERIVED ":long_name",
     "(east|north)ward (current|velocity of the water relative to the platform)(, by a heading "
     "that was not measured)?"},
    {1, "(current|relative_velocity)_up:comment",
     "(Over the ground; [^.]*\\. ?)?(Where navigation [^.]*\\.|Navigation gives [^.]*\\.)?"},
    {1, "relative_velocity_up:comment", ABSENT},
    {1, "cell_depth:comment", "Where the currents apply\\. From transducer_depth.* tilted axis\\."},
    {1, "current_qc:comment", "QARTOD flags: the worst verdict .* the others as recorded\\."},
    {1, "current_qc:tests_run", "[a-z_ ]*"},
    {1, LIMITS, ANYTHING},
    {1, LIMITS, ABSENT},
    {3, "current_qc:correlation_(fail|suspect)", ANYTHING},
    {3, "current_qc:tests_(not_)?run|current_qc_tests:flag_(masks|meanings)", ANYTHING},
    {3, ":currents_absent|current_qc:side_lobe_margin", ABSENT},
    {3, ":currents_method", "(Applied to|Bottom track is turned) .*[a-zZ]\\."},
    {3, ":currents_checks", ANYTHING},
    {3, ":geospatial_vertical_(min|max)", ANYTHING},
    {3, "instrument_depth:comment",
     "As in transducer_depth.*\\.|From pressure, less .* latitude [-0-9.]*"},
};

static bool matches(const char *pattern, const char *text)
{
    regex_t compiled;
    regmatch_t match;
    if (regcomp(&compiled, pattern, REG_EXTENDED) != 0)
        return false;
    bool found = regexec(&compiled, text, 1, &match, 0) == 0;
    regfree(&compiled);
    return found && match.rm_so == 0 && text[match.rm_eo] == '\0';
}

bool old_wording_explains(unsigned format, const char *owner, const char *name, const char *text)
{
    char both[ARCHIVE_NAME_SIZE + sizeof(struct fingerprint_entry)];
    snprintf(both, sizeof both, "%s:%s", owner, name);
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if (format <= rows[i].last_format && !text == !rows[i].text &&
            matches(rows[i].name, both) && (!text || matches(rows[i].text, text)))
            return true;
    return false;
}

bool old_wording_is_of_ingest(const char *line, size_t length)
{
    char text[200];
    snprintf(text, sizeof text, "%.*s", (int)length, line);
    return length < sizeof text &&
           matches("[-0-9:T]+Z: pd0nc ingest( (--[a-z-]+|fast|small|none))*", text);
}
