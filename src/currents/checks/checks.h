/* The checks, which hold one part of a recording against another: their table and their results.
 * checker.h makes them. */
#ifndef PD0NC_CURRENTS_CHECKS_CHECKS_H
#define PD0NC_CURRENTS_CHECKS_CHECKS_H

#include "base/attributes.h"
#include "base/diagnostic.h"

/* A check fails if it marks more than this share of the time in the water. */
#define SMALL_PART 0.05

enum check_id {
#define CHECK(name, ...) CHECK_##name,
#include "currents/checks/table.def"
    CHECKS
};

struct check {
    bool made; /* if not, the evidence was too little for a verdict */
    bool failed;
    bool reported; /* its warning was given before the currents were planned */
    double value;
    char warning[640]; /* if it failed: the figure, the likely cause and the remedy */
    size_t advice;     /* where in that a check of the motion begins to name a cause; or 0 */
};

struct checks {
    struct check at[CHECKS];
    const char *absence; /* why no cell has a current, or NULL: what a summary must say with them */
};

struct checker;

/* Returns {0} if the recording lacks what the check needs. */
typedef struct check check_function(const struct checker *checker);

#define CHECK(name, function, ...) check_function function;
#include "currents/checks/table.def"

/* The settings that can be tried in place of a recording's own. */
enum remedy_kind {
    OTHER_HEADING = 1,
    OTHER_TILTS = 2,
    OTHER_WAY_UP = 4,
    OTHER_BEAM_ANGLE = 8,
};

struct check_row {
    const char *name;
    check_function *make;
    const char *units;   /* "1" for a ratio */
    double ideal, limit; /* of the value, and how far from that it may lie */
    unsigned remedies;   /* those that checker_find_remedy tries */
    /* For the manual. `allowance` is what the function adds to the limit, or NULL. */
    const char *value, *allowance, *needs, *help;
};

extern const struct check_row check_rows[CHECKS];

const char *check_name(enum check_id id);

/* CHECKS if there is none. */
enum check_id check_named(const char *name);

/* Appends to the warning. */
void check_explain(struct check *check, const char *format, ...) PRINTF_LIKE(2, 3);

/* Says that it failed, and why: in `list`, or in the log if that is NULL. `source` may be NULL. */
void check_diagnose(enum check_id id, const struct check *check, const char *source,
                    struct diagnostics *list);

/* The global attributes, and a JSON array. */
void checks_put_attributes(const struct checks *checks, struct attributes *globals);
void checks_put_json(const struct checks *checks, const char *key, struct buffer *out);

#endif
