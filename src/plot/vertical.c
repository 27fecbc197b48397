#include "plot/vertical.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RADIANS_PER_DEGREE (M_PI / 180)
#define FACING_UP_BIT 128U
#define LEVEL 0.985 /* the cosine of 10 degrees */
/* In lengths of the profile: an instrument shallower than the first is as good as at the surface,
 * and one that travels more than the second leaves a ribbon. */
#define SHALLOW 0.2
#define RIBBON 8

struct vertical_survey {
    struct sample depth, nearest, reach, bottom_range, bottom_depth;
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
static void read_bottom(bool faces_up, struct input *input, struct slab slab, double *room,
                        struct stance *stances)
{
    for (size_t beam = 0; beam < BEAMS; beam++) {
        char name[ARCHIVE_NAME_SIZE];
        snprintf(name, sizeof name, "bt_range_beam%zu", beam + 1);
        input_read(input, input_series(input, name), slab, room + beam * slab.count);
    }
    for (size_t i = 0; i < slab.count; i++)
        stances[i].bottom_range = combine_beams(room + i, slab.count, stances[i].slope);
    /* Ranges that gave no altitude are a lock that the currents took for false. */
    const struct variable *altitude = input_series(input, "altitude");
    double *altitudes = room + slab.count;
    input_read(input, altitude, slab, altitudes);
    for (size_t i = 0; altitude && i < slab.count; i++)
        if (stances[i].slope > 0 && isnan(altitudes[i]))
            stances[i].bottom_range = NAN;
    input_read(input, input_series(input, "vertical_beam_range"), slab, room);
    for (size_t i = 0; i < slab.count; i++) {
        struct stance *stance = &stances[i];
        if (isnan(stance->bottom_range) && room[i] > 0)
            stance->bottom_range = room[i];
        if ((stance->slope < 0) != faces_up)
            stance->bottom_range = NAN;
        stance->bottom_depth = stance->depth + stance->slope * stance->bottom_range;
        /* This allows for each beam's own tilt. */
        if (altitudes[i] > 0 && stance->slope > 0 && !isnan(stance->bottom_depth))
            stance->bottom_depth = stance->depth + altitudes[i];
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
static const struct variable *depth_of(const struct input *input)
{
    const struct variable *derived = input_series(input, "instrument_depth");
    return derived ? derived : input_series(input, "transducer_depth");
}

void vertical_read(const struct vertical *vertical, struct input *input, struct slab slab,
                   double *room, struct stance *stances)
{
    double *depth = room;
    double *pitch = room + slab.count;
    double *roll = room + 2 * slab.count;
    double *configuration = room + 3 * slab.count;
    input_read(input, input_series(input, "system_configuration"), slab, configuration);
    input_read(input, depth_of(input), slab, depth);
    input_read(input, input_series(input, "pitch"), slab, pitch);
    input_read(input, input_series(input, "roll"), slab, roll);
    for (size_t i = 0; i < slab.count; i++) {
        struct stance *stance = &stances[i];
        bool up = vertical->follows_bit && !isnan(configuration[i]) ? says_up(configuration[i])
                                                                    : vertical->faces_up;
        stance->depth = depth[i];
        stance->slope = (up ? -1 : 1) * cosine(pitch[i]) * cosine(roll[i]);
    }
    read_bottom(vertical->faces_up, input, slab, room, stances);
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

static void survey_cells(struct vertical_survey *survey, struct input *input, struct slab slab,
                         double *room)
{

    const struct variable *ranges[] = {input_range(input, ""), input_range(input, "second_")};
    for (size_t k = 0; k < COUNT_OF(ranges); k++) {
        size_t cells = ranges[k] ? schema_cells(&input->view.schema, ranges[k]) : 0;
        input_read(input, ranges[k], slab, room);
        for (size_t i = 0; cells > 0 && i < slab.count; i++) {
            const double *row = room + i * cells;
            sample_add(&survey->nearest, cells > 1 ? row[0] - (row[1] - row[0]) / 2 : 0);
            sample_add(&survey->reach, reach_of(row, cells));
        }
    }
}

/* An axis stops soon after a bottom that was tracked throughout, and stretches to a near one. */
static double fit_to_bottom(double end, double start, const struct sample *bottom, size_t rows)
{
    double bed = start + 1.12 * (sample_extent(bottom).most - start);
    bool throughout = (double)bottom->seen > 0.9 * (double)rows;
    if (bed > start && bed < end && throughout)
        return bed;
    return bed > end && bed - start < 1.4 * (end - start) ? bed : end;
}

static void choose_axes(struct vertical *vertical, const struct vertical_survey *survey,
                        size_t rows)
{
    double reach = sample_extent(&survey->reach).most;
    struct interval depth = sample_extent(&survey->depth);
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
        vertical->view = interval_length(depth) > RIBBON * reach ? VIEW_BOTH : VIEW_DEPTH;
}

static void run_survey(struct vertical *vertical, struct input *input,
                       struct vertical_survey *survey, double *room, struct stance *stances)
{
    for (struct slab slab = {0}; input_next(input, &slab);) {
        survey_cells(survey, input, slab, room);
        vertical_read(vertical, input, slab, room, stances);
        for (size_t i = 0; i < slab.count; i++) {
            survey->facing_up += stances[i].slope < 0;
            sample_add(&survey->depth, stances[i].depth);
            sample_add(&survey->bottom_range, stances[i].bottom_range);
            sample_add(&survey->bottom_depth, stances[i].bottom_depth);
        }
    }
    sample_sort(&survey->depth);
    sample_sort(&survey->reach);
    sample_sort(&survey->bottom_range);
    sample_sort(&survey->bottom_depth);
    vertical->facing_usual_way =
        vertical->faces_up ? survey->facing_up : input->rows - survey->facing_up;
    vertical->tracked = survey->bottom_range.seen;
    vertical->turns_over =
        LESSER(survey->facing_up, input->rows - survey->facing_up) > input->rows / 5;
}

/* The axis of the cells follows the metadata's orientation, which the instrument's bit does not. */
static bool faces_up(struct input *input)
{
    const struct variable *axis = schema_find(&input->view.schema, "cell");
    double configuration;
    if (!axis)
        axis = schema_find(&input->view.schema, "range");
    if (axis)
        return has_text(axis, "positive", "up");
    input_read(input, input_series(input, "system_configuration"),
               (struct slab){input->rows / 2, 1}, &configuration);
    return says_up(configuration);
}

bool vertical_make(struct vertical *vertical, struct input *input, struct error *error)
{
    struct vertical_survey *survey = calloc(1, sizeof *survey);
    double *room = calloc(input->slab_rows * GREATER(input->most_cells, BEAMS), sizeof *room);
    struct stance *stances = calloc(input->slab_rows, sizeof *stances);
    bool ok = (survey && room && stances) || FAIL_MEMORY(error);
    const char *metadata = attributes_text(&input->view.schema.globals, "pd0nc_metadata");
    *vertical = (struct vertical){.faces_up = faces_up(input),
                                  .follows_bit = !metadata || !strstr(metadata, "\"orientation\":"),
                                  .depth_known = is_measured(depth_of(input))};
    if (ok) {
        run_survey(vertical, input, survey, room, stances);
        choose_axes(vertical, survey, input->rows);
        if (input->view.ranges_are_depths) {
            vertical->view = VIEW_DEPTH;
            vertical->depths = (struct interval){survey->nearest.all.least, survey->reach.all.most};
            if (!(interval_length(vertical->depths) > 0))
                vertical->depths = (struct interval){0, 1};
        }
    }
    free(survey);
    free(room);
    free(stances);
    return ok && input_check(input, error);
}
