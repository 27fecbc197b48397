/* What a publication is asked to do. */
#ifndef PD0NC_PUBLISH_PUBLICATION_H
#define PD0NC_PUBLISH_PUBLICATION_H

#include "deployment/deployment.h"
#include "metadata/metadata.h"
#include "publish/centre.h"

/* The global attribute that marks a published file. It holds the profile's name. */
#define PUBLISHED_ATTRIBUTE "pd0nc_published"
/* The one that names its shape. */
#define SHAPE_ATTRIBUTE "pd0nc_shape"
/* Its name by the centre's rule, with the placeholders left in that change if the recording grows.
 */
#define NAME_TEMPLATE_ATTRIBUTE "pd0nc_name_template"

struct publication {
    const struct centre *centre;
    struct deployment *deployment;
    const char *command;            /* for the history */
    const struct attributes *extra; /* more global attributes, or NULL */
    unsigned jobs;                  /* at least 1; the file does not depend on it */
    const char *path;               /* NULL for the centre's name, in `folder` */
    const char *folder;             /* made if need be; NULL for the current one */
    bool replace;
    const struct deployment_inputs *inputs; /* which are never replaced */
    /* If set, it is called once the path is known and before anything is written there. It may
     * refuse, and may change `replace`. Only if it leaves that set is a file replaced that is too
     * damaged to tell whether it is an archive. An archive or a recording never is. */
    bool (*approve)(void *context, const char *path, bool *replace, struct error *error);
    void *context;
};

#endif
