/* Pass 2: reads the recording again in batches, derives their currents, and hands them to a sink.
 * The result depends on neither the number of threads nor their timing. */
#ifndef PD0NC_DEPLOYMENT_SECOND_PASS_H
#define PD0NC_DEPLOYMENT_SECOND_PASS_H

#include "deployment/layout.h"

/* The bytes between a batch's ensembles. */
struct unframed {
    struct buffer gaps;  /* of struct recipe_gap */
    struct buffer bytes; /* the next that the sink has not had */
};

/* What a sink needs of the currents. */
enum derivation { DERIVE_ALL, DERIVE_FOR_DIVES, DERIVE_NOTHING };

/* `shared` is the same for all threads; `own` is one thread's, from `create`. */
struct batch_sink {
    const char *activity; /* for the progress line */
    void *shared;
    enum derivation derivation;
    bool first_alone; /* the first batch is stored before any other is worked on */

    /* NULL if memory is short. */
    void *(*create)(void *shared);
    void (*destroy)(void *own);
    /* Any number of threads at once. It may be NULL. */
    bool (*work)(void *own, const struct batch *batch, const struct unframed *unframed,
                 struct error *error);
    /* One thread at a time, in the order of the batches. */
    bool (*store)(void *own, const struct batch *batch, struct error *error);
    /* Likewise, for the unframed bytes. If it is NULL, they and their gaps are dropped. */
    bool (*keep_unframed)(void *shared, const struct buffer *bytes, struct error *error);
};

/* Fails if the sources are not as pass 1 saw them; at the latest, in the last batch. */
bool second_pass(const struct layout *layout, const struct batch_sink *sink, unsigned jobs,
                 struct error *error);

#endif
