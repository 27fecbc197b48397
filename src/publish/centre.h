/* A data centre's rules, as its profile gives them. profile.h reads them. */
#ifndef PD0NC_PUBLISH_CENTRE_H
#define PD0NC_PUBLISH_CENTRE_H

#include "base/digest.h"
#include "metadata/tree.h"
#include "publish/quantities.h"
#include "publish/rows.h"
#include "publish/shapes.h"

#define MOST_CHOICES 4

struct centre_variable {
    char *name;
    struct place place;
    const struct variable_row *holds;
    /* That, and any others that stand in for it where a recording lacks it; then NULL. */
    const struct variable_row *choices[MOST_CHOICES];
    enum variable_part part;
    size_t parent; /* its own index unless it is a companion, which follows its parent */
    enum value_type type;
    double factor; /* from our units to its own; for time, ticks in a unit */
    int64_t epoch; /* for time and other clocks */
    bool keeps_failed;
    const char *value;            /* a text or a number, with placeholders; or a time's format */
    const char *code;             /* its letters in {data_codes}, or NULL */
    struct attributes attributes; /* with placeholders */
    struct buffer removed;        /* names of the archive's attributes that it goes without */
};

#define MOST_FILE_VARIABLES 200

/* The file that a centre prescribes for one kind of platform. */
struct centre_file {
    bool offered;
    enum file_shape shape;
    bool keeps_out_of_water; /* ensembles, unless they are averaged */
    const char *dimensions[EXTENTS];
    struct attributes attributes; /* with placeholders */
    struct centre_variable variables[MOST_FILE_VARIABLES];
    size_t count;
};

static inline enum role role_of(const struct centre_variable *variable)
{
    return variable->holds->published.role;
}

/* Its values are screened, and it can have companions. */
static inline bool is_screened(const struct centre_variable *variable)
{
    enum role role = role_of(variable);
    return role == AS_MEASUREMENT || role == AS_SPEED || role == AS_DIRECTION;
}

static inline bool has_given_value(const struct centre_variable *variable)
{
    enum role role = role_of(variable);
    return role == AS_IDENTIFIER || role == AS_TEXT || role == AS_NUMBER;
}

/* For an attribute's name, such as valid_min. */
bool has_type_of_variable(const struct centre_variable *variable, const char *attribute);
bool type_holds(enum value_type type, double number);

/* True for what has a unit that is so many seconds, minutes, hours or days since some time. */
static inline bool holds_clock(const struct centre_variable *variable)
{
    return variable->holds->units == variable_in_role(AS_TIME)->units;
}

static inline const struct shape_row *shape_of(const struct centre_file *file)
{
    return &shape_rows[file->shape];
}

static inline const struct row_kind *rows_of(const struct centre_file *file)
{
    return shape_of(file)->rows;
}

static inline bool file_is_of_dives(const struct centre_file *file)
{
    return rows_of(file)->series == BY_DIVE;
}

/* The first variable that holds the value of that row of the table, or that has that role; else
 * NULL. */
const struct centre_variable *file_holder(const struct centre_file *file,
                                          const struct variable_row *holds);
const struct centre_variable *file_in_role(const struct centre_file *file, enum role role);

/* Where the key has the value MIXED_MODE, each measurement gets a companion that repeats, for every
 * value, the letter in this attribute of its own. */
#define MODE_KEY "data_mode"
#define MIXED_MODE "M"
#define MODE_ATTRIBUTE "DM_indicator"

enum key_kind { KIND_TEXT, KIND_NUMBER, KIND_TIME };

/* A global attribute that the centre asks the user for. */
struct centre_key {
    const char *name;
    bool required;
    enum key_kind kind;
    const char *help;        /* may be NULL, like the rest */
    const char *without;     /* characters that it may not hold */
    const struct node *like; /* a wildcard pattern, or a list of which one must match */
    const char *wording;     /* goes in front of a value that is absent or not `like` */
};

/* As a profile calls them; NULL at the end. */
extern const char *const grade_names[GRADES + 1];

enum platform_motion { MOTION_FIXED, MOTION_MOVING, MOTIONS };

struct centre {
    const char *name, *description; /* the second may be NULL */
    struct sha256_text digest;      /* of the profile's text */
    const char *file_name;          /* with placeholders */
    const char *separators;         /* characters that no field of the name may hold */
    double flags[GRADES];
    struct centre_key *keys;
    size_t key_count;
    struct attributes defaults; /* with placeholders */
    struct centre_file files[MOTIONS];

    char *path;
    struct named_row *named_rows;
    struct tree tree; /* owns the texts above */
};

void centre_free(struct centre *centre);

/* NULL if there is none. */
const struct centre_key *centre_find_key(const struct centre *centre, const char *name);

#endif
