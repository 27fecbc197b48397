/* From the instrument's counts to the values of a variable. */
#ifndef PD0NC_DEPLOYMENT_VALUES_H
#define PD0NC_DEPLOYMENT_VALUES_H

#include "base/attributes.h"
#include "pd0/batch.h"

struct storage {
    bool pack;
    bool complete; /* no ensemble lacks a value */
    bool top_bit;  /* some count has its highest bit set */
};

/* The narrowest type that keeps every count apart from every other, and from the fill value. */
enum value_type value_type_of(const struct pd0_column *column, struct storage storage);

double fill_value(enum value_type type);

/* A floating type gets the scaled value, and an integer type the count. */
void series_to_values(const struct pd0_column *column, enum value_type type, const int64_t *counts,
                      size_t count, void *values);

/* For float and unsigned byte; counts are the values of a short as they stand. */
void profile_to_values(const struct pd0_column *column, enum value_type type, const int16_t *counts,
                       size_t count, void *values);

/* True if the values can be made from what pd0_gather_profile gives. For all four components of
 * a field, that saves a hundredth of the time of a conversion. */
bool can_gather(const struct pd0_column *column, enum value_type type);
void gathered_to_values(const struct pd0_column *column, enum value_type type, const void *gathered,
                        size_t count, void *values);

#endif
