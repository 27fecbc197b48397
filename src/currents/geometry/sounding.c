#include "currents/geometry/sounding.h"

#include "base/bytes.h"
#include "base/quantiles.h"
#include "currents/geometry/profile.h"
#include "currents/motion.h"

/* Contrasts, in counts. The beds of real recordings have 60 to 200, and their layers up to 90. */
#define FAINT_CONTRAST 50
#define CLEAR_CONTRAST 85
/* What is locked on is a layer if it is level, has less contrast, and casts less of a shadow. */
#define LAYER_CONTRAST 70
#define LEAST_SHADOW 25

/* Cells beyond a lock's own echo that must all hold a velocity, for it to be in mid-water. */
#define CELLS_OF_WATER 3

/* Where a range lies among the cells of one beam; 0 is the centre of the first. */
static float cell_at(const struct pose *pose, size_t beam, float range)
{
    return (range / (pose->slopes[beam] * pose->stretch) - pose->first_cell) / pose->cell_length;
}

/* The boundary is somewhere in the cell, so this errs a little to the near side. */
static float range_of(const struct pose *pose, size_t beam, size_t cell)
{
    return (pose->first_cell + ((float)cell - 0.2F) * pose->cell_length) * pose->slopes[beam] *
           pose->stretch;
}

/* One beam may have met a fish, and one may have failed, so it takes two to show a boundary and a
 * third to make it clear. Where bottom track lacks some beams, their echo stands in. */
static void read_edges(struct sounding *sounding, const struct pose *pose,
                       const struct echo_contrasts *contrasts)
{
    struct echo_edge edges[BEAMS];
    float sorted[BEAMS] = {0};
    size_t faint = 0;
    size_t clear = 0;
    echo_find_edges(edges, contrasts, FAINT_CONTRAST);
    for (size_t beam = 0; beam < BEAMS; beam++) {
        /* A head that rings gives a fall from the first cell too. */
        unsigned least = edges[beam].cell == 0 ? CLEAR_CONTRAST : FAINT_CONTRAST;
        if (edges[beam].contrast < least || !(pose->slopes[beam] > 0) || pose->left_out >> beam & 1)
            continue;
        float range = GREATER(range_of(pose, beam, edges[beam].cell), 0);
        insert_sorted(sorted, faint++, range);
        if (edges[beam].contrast < CLEAR_CONTRAST || edges[beam].cell == 0)
            continue;
        clear++;
        if (!isnan(sounding->altitude) && isnan(sounding->ranges[beam]))
            sounding->ranges[beam] = range;
    }
    if (faint < 2)
        return;
    sounding->clarity = clear >= 2 && faint >= 3 ? ECHO_CLEAR : ECHO_FAINT;
    sounding->nearest_echo = sorted[0];
    sounding->echo = sorted[1];
}

static bool has_velocities(struct recorded_cells velocities, size_t first, size_t count)
{
    if (first + count > velocities.count)
        return false;
    for (size_t cell = first; cell < first + count; cell++) {
        size_t valid = 0;
        for (size_t beam = 0; beam < BEAMS; beam++)
            valid += le_to_i16(velocities.bytes + 2 * (BEAMS * cell + beam)) != PD0_NO_CELL;
        if (valid < 3)
            return false;
    }
    return true;
}

/* A beam's width spreads the echo of a boundary over about a tenth of its range. */
static void compare_lock(struct sounding *sounding, const struct pose *pose,
                         const struct echo_contrasts *contrasts, struct recorded_cells velocities)
{
    unsigned strongest = 0;
    unsigned sum = 0;
    unsigned in_view = 0;
    size_t before = 0;
    size_t beyond = 0;
    for (size_t beam = 0; beam < BEAMS; beam++) {
        float cell = cell_at(pose, beam, pose->ranges[beam]);
        if (!(cell >= 0.5F && cell <= (float)contrasts->cells - 1))
            continue;
        size_t middle = (size_t)(cell + 0.5F);
        size_t spread = 2 + middle / 10;
        size_t first = middle - LESSER(middle, spread);
        unsigned own = echo_most_contrast(contrasts, beam, first, middle + spread);
        strongest = GREATER(strongest, own);
        sum += own;
        before += first;
        beyond += middle + spread;
        in_view++;
    }
    before /= GREATER(in_view, 1U);
    beyond /= GREATER(in_view, 1U);
    sounding->lock_in_view = in_view >= 2 && !sounding_too_near(sounding, sounding->altitude);
    sounding->lock_shown = strongest >= FAINT_CONTRAST;
    sounding->water_beyond_lock =
        sounding->lock_in_view && in_view >= 3 && sum < LAYER_CONTRAST * in_view &&
        sounding_agrees(sounding, sounding->altitude, nearest_of(pose->ranges)) &&
        has_velocities(velocities, beyond, CELLS_OF_WATER) &&
        echo_shadow(contrasts, before, beyond + 1) < LEAST_SHADOW;
}

static void read_echo(struct sounding *sounding, const struct currents_method *method,
                      const struct pose *pose, const struct pd0_ensemble *ensemble)
{
    struct echo_contrasts contrasts;
    if (!echo_measure_contrasts(&contrasts, method->columns.echo, ensemble))
        return;
    sounding->echo_sum = contrasts.sum;
    sounding->flat = contrasts.fading < FLAT_ECHO;
    read_edges(sounding, pose, &contrasts);
    /* What shows in the mean of many pings has lasted, and the next mean is of another place. */
    if (sounding->clarity == ECHO_CLEAR && method->moving &&
        reading(method->columns.pings, ensemble) >= ENOUGH_PINGS)
        sounding->clarity = ECHO_SURE;
    if (!isnan(sounding->altitude))
        compare_lock(sounding, pose, &contrasts,
                     profile_locate(method->columns.velocity[pose->frame], ensemble));
}

/* A river instrument's fifth beam is an echo sounder. On a slope a slanted beam is nearer. */
static void read_vertical_beam(struct sounding *sounding, float range)
{
    if (!(range > 0))
        return;
    bool slope = sounding->clarity >= ECHO_CLEAR || sounding->nearest_echo > range / 2;
    sounding->nearest_echo = slope ? fminf(sounding->nearest_echo, range) : range;
    sounding->echo = range;
    sounding->clarity = ECHO_SURE;
}

struct sounding sounding_take(const struct currents_method *method, const struct pose *pose,
                              const struct pd0_ensemble *ensemble)
{
    struct sounding sounding = NO_SOUNDING;
    sounding.locked = reference_has_lock(method, ensemble) || !isnan(pose->lock_range);
    sounding.altitude = pose->lock_range;
    memcpy(sounding.ranges, pose->ranges, sizeof sounding.ranges);
    float scale = fabsf(pose->axis_slope) * pose->stretch;
    if (pose->cells == 0 || !(pose->cell_length * scale > 0) || pose_knows_surface(pose))
        return sounding;
    sounding.cell_length = pose->cell_length * scale;
    sounding.first_cell = pose->first_cell * scale;
    sounding.last_cell = sounding.first_cell + (float)(pose->cells - 1) * sounding.cell_length;
    read_echo(&sounding, method, pose, ensemble);
    if (isnan(sounding.altitude))
        read_vertical_beam(&sounding, scale * (float)reading(method->columns.sounder, ensemble));
    return sounding;
}

/* A school of fish or another sounder's ping is soon gone, or at another range. A boundary shows in
 * three quarters of the neighbours. */
static bool lasts(const struct sounding *soundings, const struct logbook *logbook, size_t at)
{
    const struct sounding *own = &soundings[at];
    size_t end = LESSER(logbook->count, at + ECHO_NEIGHBOURS + 1);
    size_t asked = 0;
    size_t agreed = 0;
    for (size_t i = at - LESSER(at, ECHO_NEIGHBOURS); i < end; i++) {
        if (i == at || logbook->moments[i].facing_up != logbook->moments[at].facing_up)
            continue;
        asked++;
        agreed += sounding_follows(own, own->echo, soundings[i].echo);
    }
    return 4 * agreed >= 3 * asked;
}

/* One beam that is nearer than the rest has met a slope if it does so again, and else a fish. */
static bool nearest_lasts(const struct sounding *soundings, size_t count, size_t at)
{
    const struct sounding *own = &soundings[at];
    return sounding_agrees(own, own->nearest_echo, own->echo) ||
           (at > 0 && sounding_follows(own, own->nearest_echo, own[-1].nearest_echo)) ||
           (at + 1 < count && sounding_follows(own, own->nearest_echo, own[1].nearest_echo));
}

void soundings_confirm(struct sounding *soundings, const struct logbook *logbook)
{
    for (size_t i = 0; i < logbook->count; i++) {
        if (soundings[i].clarity == ECHO_CLEAR && lasts(soundings, logbook, i))
            soundings[i].clarity = ECHO_SURE;
        if (soundings[i].clarity != ECHO_SILENT && !nearest_lasts(soundings, logbook->count, i))
            soundings[i].nearest_echo = soundings[i].echo;
    }
}
