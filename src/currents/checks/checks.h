/* The cross-checks, which hold one part of a recording against another: their names and results. */
#ifndef PD0NC_CURRENTS_CHECKS_CHECKS_H
#define PD0NC_CURRENTS_CHECKS_CHECKS_H

#include "base/attributes.h"

enum check_id {
    CHECK_COURSE,
    CHECK_SPEED,
    CHECK_VERTICAL_VELOCITY,
    CHECK_BEAM_ANGLE,
    CHECK_DEPTH,
    CHECK_SOUND_SPEED,
    CHECK_CLOCK,
    CHECKS,
};

/* NULL at the end. */
extern const char *const check_names[CHECKS + 1];
extern const char *const check_units[CHECKS];

const char *check_name(enum check_id id);

/* CHECKS if there is none. */
enum check_id check_named(const char *name);

struct check {
    bool made; /* if not, the evidence was too little for a verdict */
    bool failed;
    double value;
    char warning[640]; /* if it failed: the figure, the likely cause and the remedy */
};

struct checks {
    struct check at[CHECKS];
    const char *absence; /* why no cell has a current, or NULL: what a summary must say with them */
};

/* What a check measured, and what it should be. */
struct evidence {
    double value, ideal;
    double error; /* its standard error */
    double limit; /* how far from the ideal it may lie */
};

/* A value fails if it is past the limit and three errors from the ideal, and passes if it is
 * within a limit of at least two errors. Otherwise, or for NAN, there is no verdict. */
struct check check_judge(struct evidence evidence);

/* Appends to the warning. */
void check_explain(struct check *check, const char *format, ...) PRINTF_LIKE(2, 3);

/* The global attributes, and a JSON array. */
void checks_put_attributes(const struct checks *checks, struct attributes *globals);
void checks_put_json(const struct checks *checks, const char *key, struct buffer *out);

#endif
