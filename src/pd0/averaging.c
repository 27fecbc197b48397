#include "pd0/averaging.h"

const struct averaging_row averaging_rows[AVERAGINGS] = {
    [BY_MEAN] = {"mean", "the arithmetic mean", "mean"},
    [BY_BEARING] = {"bearing", "the direction of the mean unit vector, from 0 to 360", "mean"},
    [BY_ANGLE] = {"angle", "the direction of the mean unit vector, from -180 to 180", "mean"},
    [BY_FIRST] = {"first", "the value of the first ensemble that has one"},
    [BY_ANY_BIT] = {"any bit", "each bit that is set in any of its values"},
    [BY_WORST] = {"worst", "the worst of its flags, which says missing only if all of them do"},
    [BY_AGREEMENT] = {"same", "the value on which all agree, and none if they differ"},
};
