/* --publish: an archive's published file, which lies beside it or in the tree of --publish-to.
 *
 * A centre's rule names it, and the name changes as the recording grows. So the archive's tag
 * (published_tag.h) holds the name. A new name is added before its file is written, and an old one
 * is dropped after its file is removed, so a killed run leaves no twin for good. */
#ifndef PD0NC_INGEST_PUBLISHED_H
#define PD0NC_INGEST_PUBLISHED_H

#include "deployment/deployment.h"
#include "ingest/state_cache.h"

/* The base name of the archive for which ingest made a published file. */
#define OWNER_ATTRIBUTE "pd0nc_ingest_archive"

/* Where the run puts a task's published file, for the caller to free; NULL if memory is short. */
char *published_folder(const struct run *run, const struct task *task);

/* True if this folder, which need not exist, is a BagIt bag or lies in one. */
bool lies_in_bag(const char *folder);

/* The path of the published file if that is in its place and whole, is made by the run's profile,
 * and is no older than the archive; else NULL. The caller frees it. `found`, unless it is NULL,
 * gets the warnings and notes of its making. */
char *published_find(const struct run *run, const struct task *task, const struct stat *archive,
                     struct diagnostics *found);

/* Publishes an open deployment, and removes any earlier file of another name. Hold the archive's
 * lock. If another archive's file has the name, `blockers` gets the names of both. */
bool published_make(const struct run *run, const struct task *task, struct deployment *deployment,
                    const struct deployment_inputs *inputs, char blockers[BLOCKERS][BASE_NAME_SIZE],
                    struct error *error);

/* For an archive without a source, whose published file cannot be made anew. True if that is by the
 * run's profile, but does not lie where the run would put it. */
bool published_is_elsewhere(const struct run *run, const struct task *task);

/* Then this moves it there, as published_make would put a new one. */
bool published_move(const struct run *run, const struct task *task,
                    char blockers[BLOCKERS][BASE_NAME_SIZE], struct error *error);

/* True if the output has had a published file made, by whatever profile. */
bool published_is_tagged(const struct task *task);

/* Removes its published file, unless that is another archive's by now. Hold the archive's lock. */
bool published_withdraw(const struct run *run, const struct task *task, struct error *error);

#endif
