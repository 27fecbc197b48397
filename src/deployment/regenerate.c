#include "deployment/regenerate.h"

#include "base/isolate.h"
#include "base/log.h"
#include "base/text.h"
#include "deployment/archive_layout.h"
#include "deployment/examine.h"
#include "deployment/fingerprint.h"
#include "deployment/fixes.h"
#include "deployment/inherited_metadata.h"

#include <stdlib.h>
#include <string.h>

struct replay {
    struct input_archive *archive;
    const struct recording *recording;
};

/* Earlier releases did not note these as data. */
static struct convert_options options_shown_by(const struct schema *schema)
{
    const struct variable *heading = schema_find(schema, "heading");
    return (struct convert_options){
        .pack = heading && attributes_find(&heading->attributes, "scale_factor"),
        .currents = attributes_find(&schema->globals, "currents_method") ||
                    attributes_find(&schema->globals, "currents_absent"),
        .jobs = 1};
}

/* Those that the archive held; or else the recording's, cut back to what they were. */
static void take_sources(const struct replay *replay, struct recording *own, char name[static 256])
{
    const struct attributes *globals = &replay->archive->unpacked.schema.globals;
    const struct attribute *sizes = attributes_find(globals, "source_sizes");
    const char *names = attributes_text(globals, "source_files");
    own->sources = replay->recording->sources;
    own->count = replay->archive->unpacked.sources.length / sizeof(struct held_source);
    /* Side files count only if they did so then. */
    if (attributes_find(globals, SIDE_FILE_FACTS))
        own->attachments =
            own->count > 0 ? replay->archive->unpacked.attachments : replay->recording->attachments;
    if (own->count > 0) {
        own->sources += replay->archive->first_source;
    } else if (names && sizes && sizes->count > 0) {
        own->count = LESSER(sizes->count, replay->recording->count);
        struct source *last = &own->sources[own->count - 1];
        double size = sizes->numbers[own->count - 1];
        if (!last->gzip && size > 0 && size < (double)last->length && last->length == last->size)
            last->length = (uint64_t)size;
        memccpy(name, names, '\n', LESSER(strlen(names), 255));
        name[strcspn(name, "\n")] = '\0';
        own->sources[0].name = name;
    }
}

/* Positions that stand in for fixes give other currents, so the track's own file is better. */
static bool take_track(struct deployment *anew, const struct input_archive *archive,
                       struct error *error)
{
    if (!archive->track || !archive->unpacked.facts.has_positions_only)
        return fixes_inherit(anew, error);
    anew->metadata.facts.track = archive->track;
    return true;
}

static bool put_fingerprint_of_layout(const struct conversion *conversion, struct buffer *out,
                                      struct error *error)
{
    struct deployment *deployment = conversion->deployment;
    struct layout layout = {0};
    bool ok =
        examine_recording(&deployment->recording, &deployment->metadata.facts, NO_HASHES, error) &&
        archive_layout_make(&layout, conversion, error);
    if (ok)
        fingerprint_of(&layout.schema, out);
    layout_free(&layout);
    return ok;
}

/* In a process of its own, which may spoil the sources and need not free anything. */
static bool lay_out_anew(const void *context, const char *path, struct buffer *answer,
                         struct error *error)
{
    const struct replay *replay = context;
    struct deployment anew = {.recording = {.archives = replay->archive, .archive_count = 1}};
    const struct conversion conversion = {options_shown_by(&replay->archive->unpacked.schema),
                                          &anew, ""};
    char name[256] = "";
    log_listen(NULL);
    log_set_level(LOG_ERROR);
    take_sources(replay, &anew.recording, name);
    /* Or else the times that an earlier release got wrong would pass for edits. */
    anew.recording.old_rules =
        !attributes_find(&replay->archive->unpacked.schema.globals, FINGERPRINT_DIGEST);
    anew.recording.without_dives = !schema_find(&replay->archive->unpacked.schema, "dive_start");
    return (anew.recording.count > 0 ||
            FAIL(error, DIAG_archive_damaged, "%s: its source_* attributes are damaged", path)) &&
           inherit_metadata(&anew.metadata, &anew.recording, NULL, 0, error) &&
           take_track(&anew, replay->archive, error) &&
           put_fingerprint_of_layout(&conversion, answer, error) &&
           (anew.recording.survey.ensembles == replay->archive->unpacked.facts.rows.length ||
            FAIL(error, DIAG_archive_altered, "%s: has another number of ensembles", path));
}

static bool has_digest(struct buffer *fingerprint, const char *digest)
{
    return digest && strcmp(fingerprint_digest(buffer_text(fingerprint)).hex, digest) == 0;
}

bool regenerate_fingerprint(struct input_archive *archive, const struct recording *recording,
                            struct error *error)
{
    const struct schema *found = &archive->unpacked.schema;
    const char *digest = attributes_text(&found->globals, FINGERPRINT_DIGEST);
    struct buffer *fingerprint = &archive->unpacked.fingerprint;
    struct error cause = {0};
    archive->certainty = GENERATED_KNOWN;
    if (fingerprint->length == 0 && attributes_text(&found->globals, FINGERPRINT_ATTRIBUTE))
        buffer_puts(fingerprint, attributes_text(&found->globals, FINGERPRINT_ATTRIBUTE));
    if (has_digest(fingerprint, digest))
        return true;
    /* If nothing was edited, it is that of the archive as it stands. */
    fingerprint->length = 0;
    fingerprint_of(found, fingerprint);
    if (has_digest(fingerprint, digest))
        return true;
    fingerprint->length = 0;
    if (!call_isolated(lay_out_anew, &(struct replay){archive, recording}, archive->path,
                       fingerprint, &cause)) {
        fingerprint->length = 0;
        archive->certainty = GENERATED_UNKNOWN;
    } else if (!has_digest(fingerprint, digest)) {
        archive->certainty = digest ? GENERATED_UNKNOWN : GENERATED_BUT_FOR_WORDING;
    }
    if (cause.fault == FAULT_SYSTEM)
        *error = cause;
    return cause.fault != FAULT_SYSTEM && (!fingerprint->failed || FAIL_MEMORY(error));
}
