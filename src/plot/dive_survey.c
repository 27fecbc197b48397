#include "plot/dive_survey.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The least full speed, in m/s, so that a mere error of the fixes does not look strong. */
#define LEAST_FULL_SPEED 0.05

/* The first two also index the components of a survey's profile and means. */
enum dive_series {
    EAST,
    NORTH,
    FLAG,
    TIME,
    LATITUDE,
    LONGITUDE,
    NO_CURRENT,
    NO_PROFILE,
    DIVE_SERIES
};

static const char *const series_names[DIVE_SERIES] = {
    "dive_current_east", "dive_current_north", "dive_current_qc",      "dive_time",
    "dive_latitude",     "dive_longitude",     "dive_current_refusal", "dive_profile_refusal"};

struct dive_reading {
    const struct variable *variables[DIVE_SERIES];
    struct clock_search search;
    struct distribution speeds;
    uint64_t arrows_seen, arrow_stride;
    /* Of one span of dives. */
    struct pixel_columns places[MOST_SPAN_DIVES];
    double series[DIVE_SERIES][MOST_SPAN_DIVES];
    double nodes[]; /* and room for their depths */
};

/* By the file's own word for the code, since another release may have other codes. */
static void name_refusal(struct refusal_bar *refusal)
{
    const struct variable *variable = refusal->variable;
    const struct attribute *codes = attributes_find(&variable->attributes, "flag_values");
    const char *names = attributes_text(&variable->attributes, "flag_meanings");
    char *name = refusal->bar.name;
    snprintf(name, FLAG_NAME_SIZE, "%g", refusal->code);
    for (size_t i = 0; codes && !codes->text && names && *names && i < codes->count; i++) {
        size_t length = strcspn(names, " ");
        if (codes->numbers[i] == refusal->code)
            snprintf(name, FLAG_NAME_SIZE, "%.*s", (int)length, names);
        names += length + strspn(names + length, " ");
    }
    for (size_t i = 0; i < REFUSALS; i++)
        if (strcmp(refusal_rows[i].name, name) == 0)
            refusal->cause = refusal_rows[i].cause;
}

static void add_refusal(struct dive_survey *dives, const struct dive_reading *reading, size_t dive,
                        enum dive_series series)
{
    const struct variable *variable = reading->variables[series];
    double code = reading->series[series][dive];
    struct refusal_bar *refusal = dives->refusals;
    const struct refusal_bar *end = refusal + dives->refusal_count;
    if (!(code > NOT_REFUSED))
        return;
    while (refusal < end && (refusal->code != code || refusal->variable != variable))
        refusal++;
    if (refusal == dives->refusals + MOST_REFUSAL_BARS)
        return;
    if (refusal == end) {
        *refusal =
            (struct refusal_bar){series == NO_PROFILE ? "profile" : "mean current", variable, code};
        if (series == FLAG)
            refusal->cause = "it failed a quality test";
        else
            name_refusal(refusal);
        dives->refusal_count++;
    }
    flag_bar_mark(&refusal->bar, reading->places[dive]);
}

static void add_arrow(struct dive_survey *dives, struct dive_reading *reading, struct arrow arrow)
{
    if (reading->arrows_seen++ % reading->arrow_stride != 0)
        return;
    if (dives->arrow_count == MOST_ARROWS) {
        dives->arrow_count /= 2;
        reading->arrow_stride *= 2;
        for (size_t i = 0; i < dives->arrow_count; i++)
            dives->arrows[i] = dives->arrows[2 * i];
    }
    dives->arrows[dives->arrow_count++] = arrow;
}

static void add_mean(struct dive_survey *dives, struct dive_reading *reading, size_t dive)
{
    double flag = reading->series[FLAG][dive];
    const struct arrow arrow = {
        reading->series[TIME][dive],      reading->series[LATITUDE][dive],
        reading->series[LONGITUDE][dive], reading->series[EAST][dive],
        reading->series[NORTH][dive],     reading->variables[FLAG] && flag != QC_PASS};
    if (flag == QC_FAIL)
        add_refusal(dives, reading, dive, FLAG);
    if (isnan(arrow.east + arrow.north) || flag == QC_FAIL)
        return;
    distribution_add(&reading->speeds, hypot(arrow.east, arrow.north));
    trace_add(&dives->means[arrow.doubtful][EAST], reading->places[dive], arrow.east);
    trace_add(&dives->means[arrow.doubtful][NORTH], reading->places[dive], arrow.north);
    if (fabs(arrow.latitude) <= 90 && !isnan(arrow.longitude))
        add_arrow(dives, reading, arrow);
}

/* Down to the lower edge of the last node that has a value or has failed. */
static void find_deepest(struct dive_survey *dives, struct cf_file *file, struct row_span span,
                         double *room)
{
    size_t nodes = file->nodes;
    double *depths = room + span.count * nodes;
    cf_file_read(file, file->dive_depth, (struct row_span){0, 1}, depths);
    double half_step = nodes > 1 ? fabs(depths[1] - depths[0]) / 2 : 0.5;
    cf_file_read(file, dives->profile[EAST], span, room);
    for (size_t i = 0; i < span.count * nodes; i++)
        if (!isnan(room[i]))
            dives->deepest = fmax(dives->deepest, depths[i % nodes] + half_step);
    cf_file_read(file, dives->flags, span, room);
    for (size_t i = 0; dives->flags && i < span.count * nodes; i++)
        if (room[i] == QC_FAIL)
            dives->deepest = fmax(dives->deepest, depths[i % nodes] + half_step);
}

static void survey_span(struct dive_survey *dives, struct cf_file *file, struct row_span span,
                        struct dive_reading *reading)
{
    for (size_t k = 0; k < DIVE_SERIES; k++)
        cf_file_read(file, reading->variables[k], span, reading->series[k]);
    for (size_t i = 0; i < span.count; i++) {
        dives->unplaced += reading->places[i].first == reading->places[i].end;
        add_refusal(dives, reading, i, NO_CURRENT);
        add_refusal(dives, reading, i, NO_PROFILE);
        add_mean(dives, reading, i);
    }
    if (dives->profile[EAST])
        find_deepest(dives, file, span, reading->nodes);
}

bool dive_survey_make(struct dive_survey *dives, struct cf_file *file,
                      const struct timeline *timeline, struct error *error)
{
    struct dive_reading *reading =
        calloc(1, sizeof *reading + (file->span_dives + 1) * file->nodes * sizeof(double));
    if (!reading)
        return FAIL_MEMORY(error);
    dives->profile[EAST] = cf_file_dive_nodes(file, "dive_profile_east");
    dives->profile[NORTH] = cf_file_dive_nodes(file, "dive_profile_north");
    dives->flags = cf_file_dive_nodes(file, "dive_profile_qc");
    for (size_t k = 0; k < DIVE_SERIES; k++)
        reading->variables[k] = cf_file_dive_series(file, series_names[k]);
    reading->arrow_stride = 1;
    dives->count = file->dives;
    for (struct row_span span = {0}; cf_file_next_dives(file, &span);) {
        timeline_place_dives(timeline, file, span, &reading->search, reading->places);
        survey_span(dives, file, span, reading);
    }
    distribution_sort(&reading->speeds);
    dives->full_speed = fmax(distribution_extent(&reading->speeds).most, LEAST_FULL_SPEED);
    free(reading);
    return cf_file_check(file, error);
}
