/* The file that a profile prescribes for one kind of platform, and the reading of its variables. */
#ifndef PD0NC_PUBLISH_FORM_H
#define PD0NC_PUBLISH_FORM_H

#include "publish/centre_text.h"
#include "publish/shapes.h"

struct centre_variable {
    char *name;
    struct place place;
    enum holding holding;
    enum part part;
    size_t parent; /* its own index unless it is a companion, which follows its parent */
    enum value_type type;
    double factor;                /* from our units to its own; for time, ticks in a unit */
    int64_t epoch;                /* for time */
    const char *value;            /* for an identifier; may hold placeholders */
    const char *code;             /* its letters in {data_codes}, or NULL */
    struct attributes attributes; /* with placeholders */
};

#define MOST_FORM_VARIABLES 200

struct form {
    bool offered;
    enum shape shape;
    const char *dimensions[EXTENTS];
    struct attributes attributes; /* with placeholders */
    struct centre_variable variables[MOST_FORM_VARIABLES];
    size_t count;
};

/* NULL if there is none. */
const struct centre_variable *form_find(const struct form *form, enum holding holding);
void form_free(struct form *form);

struct variable_reading {
    struct reading reading;
    const struct entry *companions[PARTS]; /* NULL for the defaults */
    const double *flags;
};

/* Adds those of a `variables` section, which may be NULL, to the form. */
bool form_read_variables(const struct variable_reading *with, const struct entry *section,
                         struct form *form);

#endif
