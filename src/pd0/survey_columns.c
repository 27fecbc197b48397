/* What a survey says about one column, the clock or the heading. */
#include "pd0/survey.h"

#include "pd0/logger.h"

#include "base/calendar.h"

/* No working tilt or pressure sensor reads exactly 0 for so many ensembles. */
#define FEWEST_FOR_DEAD_SENSOR 10

bool pd0_survey_has(const struct pd0_survey *survey, const struct pd0_column *column)
{
    const struct pd0_block_survey *block = &survey->blocks[column->kind];
    enum pd0_axis axis = column->block->axis;
    if (axis != PD0_NO_AXIS && survey->axes[axis].cells == 0)
        return false;
    for (unsigned frame = 0; frame <= PD0_FRAMES; frame++)
        if (column->frames >> frame & 1 && block->longest_in[frame] >= pd0_column_reach(column))
            return true;
    return false;
}

bool pd0_survey_is_complete(const struct pd0_survey *survey, const struct pd0_column *column)
{
    const struct pd0_block_survey *block = &survey->blocks[column->kind];
    if (block->ensembles < survey->ensembles || block->frames & ~column->frames ||
        (survey->mixed_families &&
         pd0_field_families(column->block, column->field) != PD0_ALL_FAMILIES))
        return false;
    if (column->block->axis == PD0_NO_AXIS)
        return block->shortest >= pd0_column_reach(column);
    size_t cells = survey->axes[column->block->axis].cells;
    return block->fewest_cells == cells && block->shortest >= 2 + cells * column->stride;
}

bool pd0_survey_constant(const struct pd0_survey *survey, const struct pd0_column *column,
                         int64_t *count)
{
    const struct pd0_block_survey *block = &survey->blocks[column->kind];
    if (column->field->guard != PD0_UNGUARDED || column->codec.type == PD0_CLOCK ||
        column->codec.type == PD0_U24)
        return false;
    for (size_t i = 0; i < pd0_width(column->codec.type); i++)
        if (block->changed[column->offset + i])
            return false;
    /* An ensemble that holds nothing but the block as it was first seen. */
    struct pd0_shape shape = {.family = survey->context.instrument.family};
    shape.blocks[column->kind].length = block->watched;
    shape.frame = shape.second_frame = (uint8_t)__builtin_ctz(column->frames);
    *count =
        pd0_column_count(column, &(struct pd0_ensemble){.bytes = block->first, .shape = &shape});
    return true;
}

bool pd0_survey_uses_top_bit(const struct pd0_survey *survey, const struct pd0_column *column)
{
    const struct pd0_block_survey *block = &survey->blocks[column->kind];
    size_t last = column->offset + pd0_width(column->codec.type) - 1;
    return (block->first[last] | block->changed[last]) & 0x80;
}

bool pd0_survey_is_measured(const struct pd0_survey *survey, const struct pd0_column *column)
{
    enum pd0_sensor sensor = column->field->sensor;
    uint8_t bit = pd0_sensor_bit(survey->context.instrument.family, sensor);
    int64_t count;
    if (bit == 0 || !pd0_survey_constant(survey, column, &count))
        return true;
    /* An instrument that is told to use a sensor which it lacks repeats the typed value, or 0. The
     * speed of sound is computed, and needs no sensor. */
    const struct pd0_block_survey *leader = &survey->blocks[PD0_FIXED_LEADER];
    uint8_t fitted = leader->first[31] | leader->changed[31];
    bool absent = fitted != 0 && !(fitted & bit) && sensor != PD0_SOUND_SPEED_SENSOR;
    bool never_still = sensor == PD0_PITCH_SENSOR || sensor == PD0_ROLL_SENSOR ||
                       (sensor == PD0_DEPTH_SENSOR && column->codec.type == PD0_I32);
    /* These leave the leader's heading at 0 when the gyrocompass goes to the logging computer. */
    never_still |=
        sensor == PD0_HEADING_SENSOR && (survey->context.instrument.family == PD0_OCEAN_SURVEYOR ||
                                         survey->ship_headings > 2 * survey->repeated_headings);
    bool dead = never_still && count == 0 && survey->ensembles >= FEWEST_FOR_DEAD_SENSOR;
    return survey->sensors_ever & bit && !absent && !dead;
}

double pd0_clock_lead(const struct pd0_ensemble *ensemble)
{
    if (isnan(ensemble->fix.utc) || ensemble->time == NO_TIME)
        return pd0_logger_lead(ensemble);
    return round(remainder((double)ensemble->time - (double)ensemble->fix.utc * TICKS_PER_SECOND,
                           TICKS_PER_DAY));
}

bool pd0_survey_clock_is_disputed(const struct pd0_survey *survey)
{
    return 2 * survey->clock_disputes > survey->witnessed;
}

const char *pd0_survey_witness(const struct pd0_survey *survey)
{
    return 2 * survey->gps_times >= survey->witnessed ? "the GPS time of day in the NMEA messages"
                                                      : "the logger's timestamps";
}

/* The fixed leader has one bit for either kind of sensor. Byte 29 of block 0x3000 tells which. */
static bool names_external_compass(const struct pd0_survey *survey)
{
    const struct pd0_block_survey *block =
        &survey->blocks[pd0_block_kind(0x3000, 0, PD0_PATHFINDER)];
    return (block->first[28] | block->changed[28]) & 2;
}

bool pd0_survey_repeats_ship_heading(const struct pd0_survey *survey)
{
    return 2 * survey->repeated_headings > survey->ship_headings;
}

bool pd0_survey_heading_is_external(const struct pd0_survey *survey)
{
    enum pd0_family family = survey->context.instrument.family;
    uint8_t bit = pd0_sensor_bit(family, PD0_HEADING_SENSOR);
    bool unbiased = survey->bias.least == 0 && survey->bias.most == 0;
    /* Under VmDas, only a second heading beside it shows that the leader has the compass. */
    bool ships = survey->blocks[PD0_VMDAS].ensembles > 0 &&
                 (survey->ship_headings == 0 || pd0_survey_repeats_ship_heading(survey));
    return ships || family == PD0_OCEAN_SURVEYOR ||
           (bit != 0 && unbiased &&
            (!(survey->sensors_ever & bit) || names_external_compass(survey)));
}
