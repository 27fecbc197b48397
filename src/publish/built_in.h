/* The files of metadata/profiles, which the build turns into arrays. */
#ifndef PD0NC_PUBLISH_BUILT_IN_H
#define PD0NC_PUBLISH_BUILT_IN_H

struct built_in_profile {
    const char *name;
    const unsigned char *text; /* ends in a NUL */
};

/* {0} at the end. */
extern const struct built_in_profile built_in_profiles[];

#endif
