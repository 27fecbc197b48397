/* A call whose places have been checked. */
#ifndef PD0NC_INGEST_RUN_H
#define PD0NC_INGEST_RUN_H

#include "ingest/ingestion.h"

#include <sys/stat.h>

struct centre;

struct run {
    const struct ingestion *call;
    char *real_incoming, *real_archive;
    struct centre *centre; /* NULL without --publish */
    char *command;         /* the options that shape an output, however they were typed */
};

#define INGEST_COMMAND "pd0nc ingest"

/* The command as an output's history has it, for the caller to free; NULL if memory is short. */
char *run_describe_options(const struct convert_options *options, bool from_itself);

/* Creates ARCHIVE, unless the run is dry. Call run_close whatever the result. */
bool run_open(struct run *run, const struct ingestion *call, struct error *error);
void run_close(struct run *run);

/* Fails if writing `path`, which need not exist, would change INCOMING. */
bool run_check_outside_incoming(const struct run *run, const char *path, struct error *error);

/* True if a file was modified too lately to be taken for finished. */
bool run_finds_fresh(const struct run *run, const struct stat *status);

#endif
