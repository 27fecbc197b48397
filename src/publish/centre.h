/* A data centre's rules, as its profile gives them. docs/profiles.md describes the format. */
#ifndef PD0NC_PUBLISH_CENTRE_H
#define PD0NC_PUBLISH_CENTRE_H

#include "base/digest.h"
#include "publish/form.h"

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

enum motion { MOTION_FIXED, MOTION_MOVING, MOTIONS };

struct centre {
    const char *name, *description; /* the second may be NULL */
    struct sha256_text digest;      /* of the profile's text */
    const char *file_name;          /* with placeholders */
    const char *separators;         /* characters that no field of the name may hold */
    double flags[GRADES];
    struct centre_key *keys;
    size_t key_count;
    struct attributes defaults; /* with placeholders */
    struct form forms[MOTIONS];

    char *path;
    struct tree tree; /* owns the texts above */
};

/* Takes the name of a built-in profile, or else a path. NULL on error. */
struct centre *centre_load(const char *name, struct error *error);
struct centre *centre_parse(const struct buffer *text, const char *path, struct error *error);
void centre_free(struct centre *centre);

/* NULL if there is none. */
const struct centre_key *centre_find_key(const struct centre *centre, const char *name);

#endif
