#include "currents/geometry/head.h"

/* Calibrated heads lie within a degree of their nominal angle, and the nominal angles 5 apart. */
#define AGREEMENT 2.0

/* In the order in which they are believed, if no two agree. */
enum witness { BY_MATRIX, BY_CONFIGURATION, BY_BYTE, WITNESSES };

static const char *const witness_names[WITNESSES] = {"the beam matrix", "the configuration bits",
                                                     "the leader's angle byte"};

struct testimony {
    double angles[WITNESSES]; /* NAN where a witness is silent */
    struct beam_matrix matrix;
    size_t count;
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
    for (size_t i = 0; i < WITNESSES; i++)
        heard.count += isnan(heard.angles[i]) ? 0U : 1U;
    return heard;
}

static size_t backers(const struct testimony *heard, double angle)
{
    size_t count = 0;
    for (size_t i = 0; i < WITNESSES; i++)
        count += fabs(heard->angles[i] - angle) <= AGREEMENT;
    return count;
}

static double weigh(const struct testimony *heard)
{
    double best = NAN;
    for (size_t i = 0; i < WITNESSES; i++)
        if (heard->angles[i] < 90 && backers(heard, heard->angles[i]) > backers(heard, best))
            best = heard->angles[i];
    /* Ranges are reckoned by the nominal angle, whatever the calibration. */
    for (size_t i = BY_CONFIGURATION; i < WITNESSES; i++)
        if (fabs(heard->angles[i] - best) <= AGREEMENT)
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
        .own_matrix = fabs(heard.angles[BY_MATRIX] - angle) <= AGREEMENT,
        .senseless_matrix =
            survey->blocks[PD0_BEAM_MATRIX].ensembles > 0 && isnan(heard.angles[BY_MATRIX]),
    };
    for (size_t convex = 0; convex < 2; convex++)
        head.matrices[convex] = head.own_matrix ? heard.matrix : beam_matrix_nominal(angle, convex);
    return head;
}

struct check head_check(const struct pd0_survey *survey, double given)
{
    struct testimony heard = hear(survey);
    double angle = isnan(given) ? weigh(&heard) : given;
    if (heard.count < 2 || backers(&heard, angle) == 0)
        return (struct check){0};
    /* Where the user has chosen between the witnesses, one that backs the choice is enough. */
    double miss = NAN;
    for (size_t i = 0; i < WITNESSES; i++) {
        double own = heard.angles[i] - angle;
        if (isnan(miss) || (isnan(given) ? fabs(own) > fabs(miss) : fabs(own) < fabs(miss)))
            miss = own;
    }
    struct check check = check_judge((struct evidence){.value = miss, .limit = AGREEMENT});
    if (!check.failed)
        return check;
    const char *joint = "the beam angle in degrees is";
    for (size_t i = 0; i < WITNESSES; i++) {
        if (!isnan(heard.angles[i])) {
            check_explain(&check, "%s %.3g by %s", joint, heard.angles[i], witness_names[i]);
            joint = ",";
        }
    }
    check_explain(&check,
                  ", so logging software has probably spoilt the leader; the currents use %g, and "
                  "'beam_angle: %g' under deployment would settle it",
                  angle, angle);
    return check;
}
