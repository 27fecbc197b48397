#include "plot/vertical.h"

#include "metadata/tree.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define RADIANS_PER_DEGREE (M_PI / 180)
#define FACING_UP_BIT 128U
#define LEVEL 0.985 /* the cosine of 10 degrees */
/* In lengths of the profile: an instrument shallower than the first is as good as at the surface,
 * and one that travels more than the second leaves a ribbon. */
#define SHALLOW 0.2
#define RIBBON 8

struct vertical_survey {
    struct distribution depth, nearest, reach, bottom_range, bottom_depth;
    uint64_t facing_up;
};

/* Over a flat bottom the harmonic mean of opposite beams is the range along the axis, whatever the
 * tilt. A beam without its partner counts only if there is no pair and the head is level. */
static double combine_beams(const double *ranges, size_t stride, double slope)
{
    double sums[2] = {0};
    double counts[2] = {0};
    for (size_t beam = 0; beam < BEAMS; beam++) {
        double range = ranges[beam * stride];
        bool paired = ranges[(beam ^ 1U) * stride] > 0;
        if (range > 0) {
            sums[paired] += 1 / range;
            counts[paired]++;
        }
    }
    size_t best = counts[1] > 0 || fabs(slope) < LEVEL;
    return counts[best] > 0 ? counts[best] / sums[best] : NAN;
}

/* A vehicle with a head each way repeats the lower one's ranges in the ensembles of the upper. So
 * only those that face the usual way count. */
static void read_bottom(bool faces_up, struct cf_file *file, struct row_span span, double *room,
                        struct sounding *soundings)
{
    for (size_t beam = 0; beam < BEAMS; beam++) {
        char name[ARCHIVE_NAME_SIZE];
        snprintf(name, sizeof name, "bt_range_beam%zu", beam + 1);
        cf_file_read(file, cf_file_series(file, name), span, room + beam * span.count);
    }
    for (size_t i = 0; i < span.count; i++)
        soundings[i].bottom_range = combine_beams(room + i, span.count, soundings[i].slope);
    /* Ranges that gave no altitude are a lock that the currents took for false. */
    const struct variable *altitude = cf_file_series(file, "altitude");
    double *altitudes = room + span.count;
    cf_file_read(file, altitude, span, altitudes);
    for (size_t i = 0; altitude && i < span.count; i++)
        if (soundings[i].slope > 0 && isnan(altitudes[i]))
            soundings[i].bottom_range = NAN;
    cf_file_read(file, cf_file_series(file, "vertical_beam_range"), span, room);
    for (size_t i = 0; i < span.count; i++) {
        struct sounding *sounding = &soundings[i];
        if (isnan(sounding->bottom_range) && room[i] > 0)
            sounding->bottom_range = room[i];
        if ((sounding->slope < 0) != faces_up)
            sounding->bottom_range = NAN;
        sounding->bottom_depth = sounding->depth + sounding->slope * sounding->bottom_range;
        /* This allows for each beam's own tilt. */
        if (altitudes[i] > 0 && sounding->slope > 0 && !isnan(sounding->bottom_depth))
            sounding->bottom_depth = sounding->depth + altitudes[i];
    }
}

static bool says_up(double configuration)
{
    return configuration > 0 && ((uint64_t)configuration & FACING_UP_BIT);
}

static double cosine(double degrees)
{
    return isnan(degrees) ? 1 : fabs(cos(degrees * RADIANS_PER_DEGREE));
}

/* The derived depth comes from pressure, where the recorded one may have been typed. */
static const struct variable *depth_of(const struct cf_file *file)
{
    const struct variable *derived = cf_file_series(file, "instrument_depth");
    return derived ? derived : cf_file_series(file, "transducer_depth");
}

void vertical_read(const struct vertical *vertical, struct cf_file *file, struct row_span span,
                   double *room, struct sounding *soundings)
{
    double *depth = room;
    double *pitch = room + span.count;
    double *roll = room + 2 * span.count;
    double *configuration = room + 3 * span.count;
    cf_file_read(file, cf_file_series(file, "system_configuration"), span, configuration);
    cf_file_read(file, depth_of(file), span, depth);
    cf_file_read(file, cf_file_series(file, "pitch"), span, pitch);
    cf_file_read(file, cf_file_series(file, "roll"), span, roll);
    for (size_t i = 0; i < span.count; i++) {
        struct sounding *sounding = &soundings[i];
        bool up = vertical->follows_bit && !isnan(configuration[i]) ? says_up(configuration[i])
                                                                    : vertical->faces_up;
        sounding->depth = depth[i];
        sounding->slope = (up ? -1 : 1) * cosine(pitch[i]) * cosine(roll[i]);
    }
    read_bottom(vertical->faces_up, file, span, room, soundings);
}

/* The far edge of a row's last cell. */
static double reach_of(const double *ranges, size_t cells)
{
    while (cells > 0 && isnan(ranges[cells - 1]))
        cells--;
    if (cells < 2)
        return cells == 1 ? 2 * ranges[0] : NAN;
    /* A published file may list the cells from the far end. */
    return fmax(ranges[0], ranges[cells - 1]) + fabs(ranges[1] - ranges[0]) / 2;
}

static void survey_cells(struct vertical_survey *survey, struct cf_file *file, struct row_span span,
                         double *room)
{
    const struct variable *ranges[] = {cf_file_range(file, ""), cf_file_range(file, "second_")};
    for (size_t k = 0; k < COUNT_OF(ranges); k++) {
        size_t cells = ranges[k] ? schema_cells(&file->schema, ranges[k]) : 0;
        cf_file_read(file, ranges[k], span, room);
        for (size_t i = 0; cells > 0 && i < span.count; i++) {
            const double *row = room + i * cells;
            distribution_add(&survey->nearest, cells > 1 ? row[0] - (row[1] - row[0]) / 2 : 0);
            distribution_add(&survey->reach, reach_of(row, cells));
        }
    }
}

/* An axis stops soon after a bottom that was tracked throughout, and stretches to a near one. */
static double fit_to_bottom(double end, double start, const struct distribution *bottom,
                            size_t rows)
{
    double bed = start + 1.12 * (distribution_extent(bottom).most - start);
    bool throughout = (double)bottom->seen > 0.9 * (double)rows;
    if (bed > start && bed < end && throughout)
        return bed;
    return bed > end && bed - start < 1.4 * (end - start) ? bed : end;
}

static void choose_axes(struct vertical *vertical, const struct vertical_survey *survey,
                        size_t rows)
{
    double reach = distribution_extent(&survey->reach).most;
    struct interval depth = distribution_extent(&survey->depth);
    if (!(reach > 0))
        reach = 1;
    vertical->ranges = (struct interval){0, fit_to_bottom(reach, 0, &survey->bottom_range, rows)};
    /* A little air shows the echo of the surface. */
    double highest = fmax(depth.least - reach, -0.1 * depth.most);
    if (vertical->turns_over) {
        vertical->depths = (struct interval){highest, depth.most + reach};
    } else if (vertical->faces_up) {
        vertical->depths = (struct interval){highest, depth.most};
    } else {
        double end = fit_to_bottom(depth.most + reach, depth.least, &survey->bottom_depth, rows);
        vertical->depths = (struct interval){depth.least < 0.05 * end ? 0 : depth.least, end};
    }
    bool usable = vertical->depth_known && depth.most > SHALLOW * reach &&
                  (double)survey->depth.seen > 0.9 * (double)rows &&
                  interval_length(vertical->depths) > 0;
    if (usable)
        vertical->against = interval_length(depth) > RIBBON * reach ? AGAINST_BOTH : AGAINST_DEPTH;
}

static void run_survey(struct vertical *vertical, struct cf_file *file,
                       struct vertical_survey *survey, double *room, struct sounding *soundings)
{
    for (struct row_span span = {0}; cf_file_next(file, &span);) {
        survey_cells(survey, file, span, room);
        vertical_read(vertical, file, span, room, soundings);
        for (size_t i = 0; i < span.count; i++) {
            survey->facing_up += soundings[i].slope < 0;
            distribution_add(&survey->depth, soundings[i].depth);
            distribution_add(&survey->bottom_range, soundings[i].bottom_range);
            distribution_add(&survey->bottom_depth, soundings[i].bottom_depth);
        }
    }
    distribution_sort(&survey->depth);
    distribution_sort(&survey->reach);
    distribution_sort(&survey->bottom_range);
    distribution_sort(&survey->bottom_depth);
    vertical->facing_usual_way =
        vertical->faces_up ? survey->facing_up : file->rows - survey->facing_up;
    vertical->tracked = survey->bottom_range.seen;
    vertical->turns_over =
        LESSER(survey->facing_up, file->rows - survey->facing_up) > file->rows / 5;
}

/* The axis of the cells follows the metadata's orientation, which the instrument's bit does not. */
static bool faces_up(struct cf_file *file)
{
    const struct variable *axis = schema_find(&file->schema, "cell");
    double configuration;
    if (!axis)
        axis = schema_find(&file->schema, "range");
    if (axis)
        return has_text(axis, "positive", "up");
    cf_file_read(file, cf_file_series(file, "system_configuration"),
                 (struct row_span){file->rows / 2, 1}, &configuration);
    return says_up(configuration);
}

static bool orientation_is_given(const struct cf_file *file)
{
    const char *json = attributes_text(&file->schema.globals, "pd0nc_metadata");
    struct tree metadata = {0};
    struct error ignored;
    bool given = json && tree_parse_json(&metadata, json, file->path, &ignored) &&
                 node_member(node_member(metadata.root.value, "deployment"), "orientation");
    tree_free(&metadata);
    return given;
}

bool vertical_make(struct vertical *vertical, struct cf_file *file, struct error *error)
{
    struct vertical_survey *survey = calloc(1, sizeof *survey);
    double *room = calloc(file->span_rows * GREATER(file->most_cells, BEAMS), sizeof *room);
    struct sounding *soundings = calloc(file->span_rows, sizeof *soundings);
    bool ok = (survey && room && soundings) || FAIL_MEMORY(error);
    *vertical = (struct vertical){.faces_up = faces_up(file),
                                  .follows_bit = !orientation_is_given(file),
                                  .depth_known = is_measured(depth_of(file))};
    if (ok) {
        run_survey(vertical, file, survey, room, soundings);
        choose_axes(vertical, survey, file->rows);
        if (file->ranges_are_depths) {
            vertical->against = AGAINST_DEPTH;
            vertical->depths = (struct interval){survey->nearest.all.least, survey->reach.all.most};
            if (!(interval_length(vertical->depths) > 0))
                vertical->depths = (struct interval){0, 1};
        }
    }
    free(survey);
    free(room);
    free(soundings);
    return ok && cf_file_check(file, error);
}
