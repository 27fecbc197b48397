/* The checks of what the leaders say: the beam angle and the speed of sound. */
#include "currents/checks/stretches.h"
#include "ocean/seawater.h"

#define FEWEST_ENSEMBLES 3

/* Degrees Celsius. The sea freezes at -2, or -3 under an ice shelf, and lagoons reach 37. A failed
 * sensor mostly reads an end of its range, which is from -5 to 45. */
#define COLDEST_WATER (-3.5F)
#define WARMEST_WATER 40.0F

static bool beam_angle_is_used(const struct currents_method *method)
{
    bool side_lobes = method->frames && !method->qc.rules[QC_side_lobe].not_run;
    return method->frames >> PD0_BEAM_FRAME & 1 || method->options.corrections.failed_beam ||
           side_lobes || method->ranged || method->track;
}

struct check check_beam_angle(const struct checker *checker)
{
    static const char *const witnesses[ANGLE_WITNESSES] = {
        [BY_MATRIX] = "the beam matrix",
        [BY_CONFIGURATION] = "the configuration bits",
        [BY_BYTE] = "the leader's angle byte",
    };
    const struct head *head = &checker->method->head;
    double nearest = INFINITY;
    double furthest = 0;
    size_t count = 0;
    for (size_t i = 0; i < ANGLE_WITNESSES; i++) {
        double miss = head->recorded_angles[i] - head->angle;
        count += isnan(miss) ? 0U : 1U;
        nearest = fabs(miss) < fabs(nearest) ? miss : nearest;
        furthest = fabs(miss) > fabs(furthest) ? miss : furthest;
    }
    if (count < 2 || fabs(nearest) > checker->row->limit)
        return (struct check){0};
    /* Where the user has chosen between the witnesses, one that backs the choice is enough. */
    bool chosen = !isnan(checker->method->options.corrections.beam_angle);
    struct check check = check_judge(checker->row, (struct evidence){chosen ? nearest : furthest});
    if (!check.failed)
        return check;
    if (!beam_angle_is_used(checker->method))
        return (struct check){0};
    const char *joint = "the beam angle in degrees is";
    for (size_t i = 0; i < ANGLE_WITNESSES; i++) {
        if (!isnan(head->recorded_angles[i])) {
            check_explain(&check, "%s %.3g by %s", joint, head->recorded_angles[i], witnesses[i]);
            joint = ",";
        }
    }
    check_explain(&check,
                  ", so logging software has probably spoilt the leader; the currents use %g, and "
                  "'beam_angle: %g' under deployment would settle it, if that is the "
                  "head's true angle",
                  head->angle, head->angle);
    return check;
}

static bool is_of_water(float temperature)
{
    return temperature >= COLDEST_WATER && temperature <= WARMEST_WATER;
}

/* Marks where the currents rest on a temperature that no water has. Returns one such, or NULL. */
static const struct moment *mark_failed_thermometer(const struct checker *checker)
{
    bool corrected = !isnan(checker->method->options.corrections.salinity);
    bool followed = view_measured(checker->view, "sound_speed");
    const struct moment *example = NULL;
    for (size_t i = 0; (corrected || followed) && i < checker->logbook->count; i++) {
        const struct moment *moment = &checker->logbook->moments[i];
        /* In air it may be right, and nothing is heard. One that is too wild for the correction
         * leaves no velocity, and then the echo tells. */
        bool heard = horizontal_known(moment->through_water) ||
                     (corrected && isnan(moment->sound_speed_miss) && !moment->flat_echo);
        if (!heard || isnan(moment->temperature) || is_of_water(moment->temperature))
            continue;
        check_mark(checker, i, i + 1);
        example = moment;
    }
    return example;
}

/* Its value is how far that puts the speed of sound from the one of the other temperatures, or
 * without any, from the one of temperate water. */
static struct check explain_thermometer(const struct checker *checker, double temperature)
{
    const double temperate = 10;
    const double salinity = 35;
    struct numbers others = numbers_start(checker->failed);
    for (size_t i = 0; i < checker->logbook->count; i++)
        if (is_of_water(checker->logbook->moments[i].temperature))
            numbers_add(&others, checker->logbook->moments[i].temperature);
    double usual = numbers_take_median(&others);
    struct check check =
        check_failure(seawater_sound_speed(temperature, salinity, 0) -
                      seawater_sound_speed(isnan(usual) ? temperate : usual, salinity, 0));
    check_explain(&check,
                  "for %.0f %% of the time the speed of sound follows a temperature that no water "
                  "has, such as %.1f C, so the sensor has probably failed; ",
                  100 * check_marked_share(checker), temperature);
    check_explain_spell(&check, checker);
    return check;
}

static struct check judge_sound_speeds(const struct checker *checker)
{
    const struct logbook *logbook = checker->logbook;
    struct stretches stretches = {0};
    size_t length = stretches_shortest(logbook);
    for (size_t first = 0; first < logbook->count; first += length) {
        const struct moment *moment = &logbook->moments[first];
        if (is_of_water(moment->temperature))
            stretches_add(&stretches, first, first + length, moment->sound_speed_miss, 0);
    }
    struct check check = stretches_judge(checker, &stretches, FEWEST_ENSEMBLES);
    stretches_free(&stretches);
    return check;
}

static double usual_salinity(const struct checker *checker)
{
    const struct pd0_batch *sample = &checker->view->survey->sample.batch;
    struct numbers salinities = numbers_start(checker->failed);
    for (size_t row = 0; row < sample->count; row++)
        numbers_add(&salinities, reading(checker->method->columns.salinity, &sample->rows[row]));
    return numbers_take_median(&salinities);
}

struct check check_sound_speed(const struct checker *checker)
{
    if (!view_measured(checker->view, "temperature"))
        return (struct check){0};
    /* Once it is corrected, the recorded value has no bearing on the currents. */
    bool corrected = !isnan(checker->method->options.corrections.salinity);
    struct check check = corrected ? (struct check){0} : judge_sound_speeds(checker);
    if (check.failed) {
        check_explain(&check,
                      "the speed of sound that the instrument used differs by %+.0f m/s (%.1f %%) "
                      "from that of its temperature, salinity and depth, probably because %s; "
                      "'salinity: %.3g' under deployment (or the true value) would correct the "
                      "currents",
                      check.value, fabs(check.value) / 15,
                      view_measured(checker->view, "sound_speed") ? "it was given a wrong depth"
                                                                  : "a fixed value was typed in",
                      usual_salinity(checker));
    }
    const struct moment *example = mark_failed_thermometer(checker);
    return !check.failed && example && check_marked_share(checker) > SMALL_PART
               ? explain_thermometer(checker, example->temperature)
               : check;
}
