/* How an archive was made and what was found on the way, as data: JSON in the global attributes
 * pd0nc_options, pd0nc_diagnostics and pd0nc_checks. Versions before 1.2 had only prose for these,
 * and this is the one place that reads it. */
#ifndef PD0NC_DEPLOYMENT_RECORD_H
#define PD0NC_DEPLOYMENT_RECORD_H

#include "base/diagnostic.h"
#include "currents/checks/checks.h"
#include "deployment/options.h"
#include "metadata/tree.h"

/* The global attributes that the readers need. */
#define RECORD_ATTRIBUTES                                                                          \
    "pd0nc_options", "pd0nc_diagnostics", "pd0nc_checks", "history", "currents_checks",            \
        "currents_checks_warnings"

/* Sources below the folder `incoming` are stored by their way from it, and are read back below the
 * one that is given then. It may be NULL. */
void record_put_options(struct attributes *globals, const struct convert_options *options);
void record_put_findings(struct attributes *globals, const struct diagnostics *diagnostics,
                         const struct checks *checks, const char *incoming);

/* The checks alone, which is all of the record that a published file has. */
void record_put_checks(struct attributes *globals, const struct checks *checks);

/* True if an archive says that it was written with a residue. */
bool record_tells_of_residue(const struct attributes *globals);

/* These pass over what they cannot read. Of an old archive, the options are known only if `ingest`
 * wrote it, and the diagnostics are its failed checks. */
struct convert_options record_options(const struct attributes *globals);
void record_diagnostics(const struct attributes *globals, const char *incoming,
                        struct diagnostics *diagnostics);
void record_checks(const struct attributes *globals, struct checks *checks);

/* A list of diagnostics as a JSON array, and back again; `array` may be NULL. */
void diagnostics_put_json(const struct diagnostics *diagnostics, const char *key,
                          const char *incoming, struct buffer *json);
void diagnostics_take_json(struct diagnostics *diagnostics, const struct node *array,
                           const char *incoming);

/* The members of a JSON object. One that is absent is "", false or 0. */
const char *member_text(const struct node *object, const char *key);
bool member_is_true(const struct node *object, const char *key);
uint64_t member_count(const struct node *object, const char *key);

#endif
