/* The metadata files: YAML in, a checked description of the deployment out. */
#ifndef PD0NC_METADATA_METADATA_H
#define PD0NC_METADATA_METADATA_H

#include "base/attributes.h"
#include "base/error.h"
#include "metadata/facts.h"

/* One entry of the `variables` section. */
struct variable_metadata {
    char *name;
    char *file; /* with the line, where it was first named */
    size_t line;
    struct attributes attributes;
};

struct metadata {
    struct attributes globals;
    struct variable_metadata *variables; /* sorted by name */
    size_t variable_count;
    struct deployment_facts facts;
    struct qc_settings qc; /* the platform's defaults, with the `qc` section over them */
    struct publishing publishing;
    /* All layers merged, as one line of JSON that does not depend on how the files were saved or
     * where they lie. "{}" if nothing was given. */
    char *json;
    struct diagnostics doubts; /* what may have been misread; loading does not log them */
};

/* Reads the files in order; a later one wins, key by key. `count` may be 0. Call metadata_free
 * whatever the result. */
bool metadata_load(struct metadata *metadata, const char *const *paths, size_t count,
                   struct error *error);

/* What an archive that is an input says of its deployment, as YAML or JSON. */
struct inherited_layer {
    const char *name;
    struct buffer content;
};

/* The same, over `inherited` layers, which come first. */
bool metadata_load_over(struct metadata *metadata, const struct inherited_layer *inherited,
                        size_t inherited_count, const char *const *paths, size_t count,
                        struct error *error);

/* The same for files that are already in memory. */
bool metadata_parse(struct metadata *metadata, const char *const *paths,
                    const struct buffer *contents, size_t count, struct error *error);
void metadata_free(struct metadata *metadata);

/* The attributes that are given to a variable, which is added as named at that place if need be.
 * NULL if memory is short. */
struct attributes *metadata_of_variable(struct metadata *metadata, const char *name,
                                        const char *file, size_t line);

/* Appends the main ACDD attributes that only a person can give and that are absent, with ", "
 * between them. */
void metadata_list_missing(const struct metadata *metadata, struct buffer *out);

#endif
