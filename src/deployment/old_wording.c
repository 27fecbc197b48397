#include "deployment/old_wording.h"

#include <fnmatch.h>
#include <stdio.h>

#define ABSENT NULL
/* It was computed by other rules, so an edit of it cannot be known. */
#define ANYTHING "*"

/* Owners, names and texts are patterns, as in a shell with extglob. Whoever changes an attribute
 * that those releases wrote adds a row; tests/cli/test_edits.py fails until then. */
static const struct {
    unsigned last_format; /* 1 for version 1.0.0, and 3 for 1.1.0 */
    const char *owner, *name, *text;
} rows[] = {
    {1, "", "currents_@(absent|assumptions|checks|checks_failed|checks_warnings|method)", ABSENT},
    {1, "", "currents_assumptions", "Pitch and roll are taken about *The speed of sound is *."},
    {1, "", "currents_method", "Applied to velocities in the *."},
    {1, "", "geospatial_@(bounds_vertical_crs|vertical_*)", ABSENT},
    {1, "", "geospatial_vertical_@(min|max)", ANYTHING},
    {1, "cell_depth", "comment", "Where the currents apply. From transducer_depth* tilted axis."},
    {1, "@(current|relative_velocity)_@(east|north)", "heading_source", ABSENT},
    {1, "current_@(east|north)", "long_name", "@(east|north)ward current"},
    {1, "relative_velocity_@(east|north)", "long_name",
     "@(east|north)ward velocity of the water relative to the platform"},
    {1, "@(current|velocity)_@(east|north|up)", "standard_name",
     "@(east|north|up)ward_sea_water_velocity"},
    {1, "velocity_error", "standard_name",
     "indicative_error_from_multibeam_acoustic_doppler_velocity_profiler_in_sea_water"},
    {1, "current_qc", "comment", "QARTOD flags: the worst verdict * the others as recorded."},
    {1, "current_qc", "@(*_fail|*_suspect|side_lobe_margin|tests_run|tests_not_run)", ANYTHING},
    {1, "current_qc", "@(*_fail|*_suspect|side_lobe_margin|tests_not_run)", ABSENT},
    {1, "heading", "comment", "The heading does not come from * from which north it counts."},
    {1, "heading", "coverage_content_type", "physicalMeasurement"},
    {1, "heading", "north_reference", "unknown"},
    {1, "heading", "standard_name", "platform_orientation"},
};

static bool matches(const char *pattern, const char *text)
{
    return fnmatch(pattern, text, FNM_EXTMATCH) == 0;
}

bool old_wording_explains(unsigned format, const char *owner, const char *name,
                          const struct attribute *found)
{
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if (format <= rows[i].last_format && matches(rows[i].owner, owner) &&
            matches(rows[i].name, name) &&
            (found ? rows[i].text && matches(rows[i].text, found->text ? found->text : "")
                   : !rows[i].text))
            return true;
    return false;
}

bool old_wording_is_of_ingest(const char *line, size_t length)
{
    char text[200];
    snprintf(text, sizeof text, "%.*s", (int)length, line);
    return length < sizeof text &&
           matches("+([-0-9:T])Z: pd0nc ingest*( @(--+([a-z-])|fast|small|none))", text);
}
