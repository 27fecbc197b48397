/* What a run is asked to do, and the places that it works in. */
#ifndef PD0NC_INGEST_RUN_H
#define PD0NC_INGEST_RUN_H

#include "base/error.h"
#include "deployment/options.h"

#include <sys/stat.h>

struct ingestion {
    const char *incoming, *archive;
    const char *const *metadata; /* the layers below those in the tree */
    size_t metadata_count;
    const char *const *attach; /* side files for the tree as a whole */
    size_t attach_count;
    const char *report;     /* only checked here; NULL or "-" if no file is to take it */
    const char *profile;    /* to publish by, or NULL */
    const char *publish_to; /* the published files' own tree, or NULL */
    struct convert_options options;
    bool force, dry_run, plot, refresh;
    double settle; /* seconds */
    unsigned shard, shards;
};

struct centre;

struct run {
    const struct ingestion *call;
    char *real_incoming, *real_archive;
    char *real_published;  /* NULL if published files lie beside their archives */
    struct centre *centre; /* NULL without --publish */
    char *command;         /* the options that shape an output, however they were typed */
};

/* A look at an output costs less than a fork. */
#define LOOKS_PER_PROCESS 256
/* A new process takes longer to warm up than a short file does to read or to convert. */
#define FILES_PER_PROCESS 64

/* A file that is older is taken to be finished. */
#define LONGEST_PAUSE_SECONDS 86400

#define INGEST_COMMAND "pd0nc ingest"

/* The command as an output's history has it, for the caller to free; NULL if memory is short. */
char *run_describe_options(const struct convert_options *options, bool from_itself);

/* Creates ARCHIVE and the published tree, unless the run is dry. Call run_close whatever the
 * result. */
bool run_open(struct run *run, const struct ingestion *call, struct error *error);
void run_close(struct run *run);

/* Fails if writing `path`, which need not exist, would change INCOMING. */
bool run_check_outside_incoming(const struct run *run, const char *path, struct error *error);

/* The same for a folder that is to be written in. */
bool run_check_folder(const struct run *run, const char *folder, struct error *error);

/* Fails also if it would put an archive among the published files. */
bool run_check_output(const struct run *run, const char *path, struct error *error);

/* True if something lies at this path below ARCHIVE. */
bool run_has_output(const struct run *run, const char *key);

/* True if a file was modified too lately to be taken for finished. */
bool run_finds_fresh(const struct run *run, const struct stat *status);

/* Of the profile to publish by; "" without one. */
const char *run_profile_digest(const struct run *run);

/* The files that are kept beside an output, for the caller to free; NULL if memory is short. */
char *picture_path(const char *output);
char *published_tag_path(const char *output);

#endif
