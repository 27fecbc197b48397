/* The keys that a centre asks its users for: their test, and the file that `init --profile`
 * prints. */
#ifndef PD0NC_PUBLISH_KEYS_H
#define PD0NC_PUBLISH_KEYS_H

#include "publish/centre.h"

struct key_faults {
    struct buffer missing; /* names, with ", " between them */
    struct buffer wrong;   /* what each must be, with "; " between them */
};

/* Sets in `values` each key that has a sound value, in the form that the centre wants. */
void keys_take(const struct centre *centre, const struct attributes *given,
               struct attributes *values, struct key_faults *faults);

void key_faults_free(struct key_faults *faults);

/* Appends the `plain` template with the centre's keys in it, and the `publish` section. */
void template_for_centre(const struct centre *centre, const char *plain, struct buffer *out);

#endif
