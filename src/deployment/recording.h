/* The inputs of one deployment, after pass 1. */
#ifndef PD0NC_DEPLOYMENT_RECORDING_H
#define PD0NC_DEPLOYMENT_RECORDING_H

#include "currents/checks/checks.h"
#include "deployment/vessel_logs.h"
#include "input/attachments.h"
#include "input/container.h"
#include "input/guess.h"
#include "input/hasher.h"
#include "input/opening.h"
#include "metadata/metadata.h"
#include "pd0/survey.h"
#include "residue/unpack.h"
#include "track/track.h"

/* The attribute that keeps `track_account`. */
#define TRACK_ACCOUNT "pd0nc_track"

/* How well it is known which of an archive's attributes pd0nc generated. */
enum certainty { GENERATED_KNOWN, GENERATED_BUT_FOR_WORDING, GENERATED_UNKNOWN };

/* An archive that is read for what it holds. */
struct input_archive {
    const char *path;
    struct unpacked unpacked;
    size_t first_source; /* the place of its own among the recording's */
    enum certainty certainty;
    bool may_copy_variables; /* those that were added are known, in place, and harmless to read */
    bool lends_fixes;        /* the track has some of its fixes, which the track's file lacks */
    struct path_list *track; /* files that are known to give the positions that it has, or NULL */
};

struct recording {
    struct source *sources;
    size_t count;
    struct attachments attachments; /* known even where no archive is to keep them */
    bool attachments_are_kept;      /* by the archive that has been written */
    size_t forms_beside; /* recordings of its VmDas sets that lie beside it, and are no inputs */
    struct input_archive *archives;
    size_t archive_count;
    struct buffer containers; /* of struct container, one for each input that is packed */
    bool closed_members;      /* one of those has members that cannot be opened */
    bool has_unpacked;
    int unpacked;                /* the file that holds the sources of both */
    struct track *track;         /* NULL unless the metadata names one */
    struct buffer track_account; /* how that was read: a line for each file */
    bool old_rules;              /* survey it as the releases before 1.2 did */
    bool without_dives;          /* lay it out as the releases did that had none */
    bool dives_only;             /* single ensembles need neither a position nor a current */
    struct vessel_logs *logs;    /* what the attachments tell, once it is examined; or NULL */
    struct pd0_survey survey;
    struct pd0_columns columns;
    bool surveyed;
    struct checks checks;  /* those that laying out the currents could make */
    struct hasher *hasher; /* NULL unless hashes are being taken in the background */
};

/* For deployment_open. It recognises the encodings, and an archive stands for the sources that it
 * holds. Call recording_close whatever the result. */
bool recording_open(struct recording *recording, const char *const *paths, size_t count,
                    unsigned jobs, struct error *error);

/* The same for one archive, which has sources only if unpack_archive copies them. */
bool recording_open_archive(struct recording *recording, const char *path,
                            enum unpack_purpose purpose, unsigned jobs, struct error *error);

/* What pass 1 must know of its clock. `facts` may be NULL. */
struct pd0_context recording_context(const struct recording *recording,
                                     const struct deployment_facts *facts);

/* After this, the sources have the hashes that the survey was asked for. It ends the
 * passes, so it also fails if they lost the navigation from a log. */
bool recording_await_hashes(struct recording *recording, struct error *error);
void recording_close(struct recording *recording);

/* True if the clock rises from each ensemble to the next, so that it can be a dimension. */
bool recording_has_time_axis(const struct recording *recording);

/* Appends, for a clock that its witness disputes, "4 h 00 min behind the GPS time ...". */
void recording_describe_dispute(const struct recording *recording, struct buffer *out);

/* By the metadata, or else by most ensembles. `deployment` may be NULL. */
bool recording_faces_up(const struct recording *recording, const struct deployment_facts *facts);

/* Fails, as --strict asks, if any byte is neither an ensemble nor a waves packet. */
bool recording_check_undamaged(const struct recording *recording, struct error *error);

/* Appends "0x3000 (690), 0x30D8 (690)". */
void recording_list_undecoded(const struct recording *recording, struct buffer *out);

#endif
