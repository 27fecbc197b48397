/* A data centre's rules, as its profile gives them. docs/profiles.md describes the format. */
#ifndef PD0NC_PUBLISH_CENTRE_H
#define PD0NC_PUBLISH_CENTRE_H

#include "base/digest.h"
#include "base/embedded.h"
#include "metadata/tree.h"
#include "publish/rows.h"
#include "publish/shapes.h"

struct centre_variable {
    char *name;
    struct place place;
    const struct variable_row *holds;
    enum variable_part part;
    size_t parent; /* its own index unless it is a companion, which follows its parent */
    enum value_type type;
    double factor;                /* from our units to its own; for time, ticks in a unit */
    int64_t epoch;                /* for time */
    const char *value;            /* for an identifier; may hold placeholders */
    const char *code;             /* its letters in {data_codes}, or NULL */
    bool or_nominal;              /* the nominal depth stands in if none was measured */
    struct attributes attributes; /* with placeholders */
};

#define MOST_FILE_VARIABLES 200

/* The file that a centre prescribes for one kind of platform. */
struct centre_file {
    bool offered;
    enum file_shape shape;
    const char *dimensions[EXTENTS];
    struct attributes attributes; /* with placeholders */
    struct centre_variable variables[MOST_FILE_VARIABLES];
    size_t count;
};

static inline enum role role_of(const struct centre_variable *variable)
{
    return variable->holds->published.role;
}

static inline bool file_is_of_dives(const struct centre_file *file)
{
    return file->shape == SHAPE_DIVES;
}

/* The variable that holds the value of that row of the table, or that has that role; else NULL. */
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
    struct tree tree; /* owns the texts above */
};

/* Takes the name of a built-in profile, or else a path. NULL on error. */
struct centre *centre_load(const char *name, struct error *error);
struct centre *centre_parse(const struct buffer *text, const char *path, struct error *error);
void centre_free(struct centre *centre);

/* NULL if there is none. */
const struct centre_key *centre_find_key(const struct centre *centre, const char *name);

/* The files of metadata/profiles. */
extern const struct embedded_file built_in_profiles[];

#endif
