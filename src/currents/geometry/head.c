#include "currents/geometry/head.h"

#include <math.h>
#include <string.h>

struct testimony {
    double angles[ANGLE_WITNESSES]; /* NAN where a witness is silent */
    struct beam_matrix matrix;
};

static struct testimony hear(const struct pd0_survey *survey)
{
    const struct pd0_block_survey *block = &survey->blocks[PD0_BEAM_MATRIX];
    const struct pd0_instrument *instrument = &survey->context.instrument;
    struct testimony heard = {{NAN, NAN, NAN}};
    if (block->watched >= BEAM_MATRIX_BLOCK_SIZE &&
        beam_matrix_read(block->first + 2, &heard.matrix))
        heard.angles[BY_MATRIX] = beam_matrix_angle(&heard.matrix);
    if (instrument->configured_angle)
        heard.angles[BY_CONFIGURATION] = instrument->configured_angle;
    if (instrument->stated_angle)
        heard.angles[BY_BYTE] = instrument->stated_angle;
    return heard;
}

static size_t backers(const struct testimony *heard, double angle)
{
    size_t count = 0;
    for (size_t i = 0; i < ANGLE_WITNESSES; i++)
        count += fabs(heard->angles[i] - angle) <= BEAM_ANGLE_AGREEMENT;
    return count;
}

static double weigh(const struct testimony *heard)
{
    double best = NAN;
    for (size_t i = 0; i < ANGLE_WITNESSES; i++)
        if (heard->angles[i] < 90 && backers(heard, heard->angles[i]) > backers(heard, best))
            best = heard->angles[i];
    /* Ranges are reckoned by the nominal angle, whatever the calibration. */
    for (size_t i = BY_CONFIGURATION; i < ANGLE_WITNESSES; i++)
        if (fabs(heard->angles[i] - best) <= BEAM_ANGLE_AGREEMENT)
            return heard->angles[i];
    return round(best);
}

struct head head_choose(const struct pd0_survey *survey, double given)
{
    struct testimony heard = hear(survey);
    double angle = isnan(given) ? weigh(&heard) : given;
    struct head head = {
        .angle = angle,
        .cosine = cos(angle * RADIANS_PER_DEGREE),
        .tangent = tan(angle * RADIANS_PER_DEGREE),
        .own_matrix = fabs(heard.angles[BY_MATRIX] - angle) <= BEAM_ANGLE_AGREEMENT,
        .senseless_matrix =
            survey->blocks[PD0_BEAM_MATRIX].ensembles > 0 && isnan(heard.angles[BY_MATRIX]),
    };
    memcpy(head.recorded_angles, heard.angles, sizeof heard.angles);
    for (size_t convex = 0; convex < 2; convex++)
        head.matrices[convex] = head.own_matrix ? heard.matrix : beam_matrix_nominal(angle, convex);
    return head;
}
