/* One deployment: its recordings, what is said of it, and what an earlier archive of it adds. Every
 * command that reads a recording opens it here; the functions are in opening.c. */
#ifndef PD0NC_DEPLOYMENT_DEPLOYMENT_H
#define PD0NC_DEPLOYMENT_DEPLOYMENT_H

#include "deployment/recording.h"
#include "metadata/metadata.h"

/* The paths must outlive the deployment. */
struct deployment_inputs {
    const char *const *paths; /* recordings, packed files and archives, in order */
    size_t count;
    const char *const *metadata; /* files that go over what the archives say, in order */
    size_t metadata_count;
    unsigned jobs;      /* at least 1 */
    bool sources_alone; /* only the recording is wanted, so the archives' metadata is not read */
};

/* What an earlier archive holds, and the new one cannot. */
enum loss {
    LOSS_EDITS = 1 << 0,     /* an attribute that another program changed */
    LOSS_VARIABLES = 1 << 1, /* a variable that it added or changed, or whatever is damaged */
    LOSS_FIXES = 1 << 2,     /* the track's fixes, and the currents and checks that rest on them */
    LOSS_METADATA = 1 << 3,  /* keys of its metadata */
};

struct deployment {
    struct recording recording;
    struct metadata metadata; /* with the edits that other programs made to the archives */
    unsigned losses;          /* of enum loss; complete once the new archive is written */
    struct buffer lost;       /* a few words for each, as a list of names */

    /* What is handed on; see edits.h, history.h and additions.h. */
    struct recording earlier; /* of the archive that is taken over */
    struct buffer edits, others_history;
    struct buffer fingerprint; /* of the schema that was laid out last */
};

static inline void deployment_lose(struct deployment *deployment, enum loss loss, const char *what)
{
    deployment->losses |= loss;
    if (!names_have(&deployment->lost, what))
        names_add(&deployment->lost, what);
}

/* It forks, so call it while there is one thread only. Call deployment_close whatever the result.
 */
bool deployment_open(struct deployment *deployment, const struct deployment_inputs *inputs,
                     struct error *error);

/* An archive that was made from the same sources, or from the start of them. */
struct earlier_archive {
    const char *path; /* it must outlive the deployment */
    bool is_replaced; /* if not, only what a published file needs is taken from it */
    bool has_moved;   /* with its source, so other metadata is not the user's choice */
};

/* Before pass 1: takes over what that archive holds beyond its sources. It fails on system faults
 * only. It forks. */
bool deployment_take_over(struct deployment *deployment, const struct earlier_archive *earlier,
                          unsigned jobs, struct error *error);

/* True for a path that the deployment reads, which no output may replace. */
bool deployment_reads(const struct deployment_inputs *inputs, const struct deployment *deployment,
                      const char *path);

/* Appends, for example, "the fixes of its track". */
void losses_describe(unsigned losses, struct buffer *out);

void deployment_close(struct deployment *deployment);

#endif
