/* The keys that a centre asks its users for: their test, and the file that `init --profile`
 * prints. */
#ifndef PD0NC_PUBLISH_KEYS_H
#define PD0NC_PUBLISH_KEYS_H

#include "metadata/template.h"
#include "publish/centre.h"

struct key_faults {
    struct buffer missing;    /* names, with ", " between them */
    struct buffer wrong;      /* what each must be, with "; " between them */
    struct buffer wrong_keys; /* their names, for names_have */
};

/* Sets in `values` each key that has a sound value, in the form that the centre wants. */
void keys_take(const struct centre *centre, const struct attributes *given,
               struct attributes *values, struct key_faults *faults);

void key_faults_free(struct key_faults *faults);

/* Fills in, from {0}, what the centre adds to the template. Call template_centre_free afterwards.
 */
void keys_for_template(const struct centre *centre, struct template_centre *additions);

#endif
