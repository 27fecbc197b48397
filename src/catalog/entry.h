/* One row of a catalogue: what a file's header says, or why there is no such file. */
#ifndef PD0NC_CATALOG_ENTRY_H
#define PD0NC_CATALOG_ENTRY_H

#include "deployment/globals.h"
#include "ingest/state_cache.h"

enum entry_kind {
    ENTRY_ARCHIVE,
    ENTRY_PUBLISHED, /* a published file whose archive is not in the catalogue */
    ENTRY_DAMAGED,   /* a file or a folder that cannot be read */
    ENTRY_FAILED,    /* a source of which ingest could make no archive */
    ENTRY_KINDS,
};

/* As JSON and CSV spell them. */
extern const char *const entry_kind_names[ENTRY_KINDS];

enum entry_text {
    TEXT_PATH, /* as it can be opened; of a failed source, the source's */
    TEXT_NAME, /* printable: its place below the folder that holds all of the catalogue */
    TEXT_TITLE,
    TEXT_INSTRUMENT,
    TEXT_SERIAL_NUMBER, /* digits */
    TEXT_PLATFORM,
    TEXT_VERSION, /* of the pd0nc that wrote it */
    TEXT_INSTITUTION,
    TEXT_LICENSE,
    TEXT_DIGESTS, /* the SHA-256 of each of its recordings, one on each line */
    TEXT_OWNER,   /* of a published file: see OWNER_ATTRIBUTE */
    ENTRY_TEXTS,
};

/* What is not known is NULL, NO_TIME or NAN. The texts are users', and may be any bytes. */
struct catalog_entry {
    struct entry_figures {
        enum entry_kind kind;
        /* Of ingest's last work on it, if that was a failure: so it tells whether the errors cost
         * the archive or only its published file. Else OUTCOME_PENDING. */
        enum outcome failure;
        int64_t start, end; /* ticks */
        struct geographic_box box;
        double shallowest, deepest; /* m */
        double ensembles, skipped_bytes;
        double size;                         /* of the file, in bytes */
        int64_t modified;                    /* of the file, as modified_at gives it; or 0 */
        uint32_t checks_made, checks_failed; /* a bit for each enum check_id */
    } figures;
    char *texts[ENTRY_TEXTS];
    /* What its conversion and its publishing found, and any error that ingest's last run met. Their
     * sources and texts may name folders of this machine. */
    struct diagnostics diagnostics;
    struct buffer published; /* the paths of its published files, for names_next */
};

/* One of which nothing is known. */
struct catalog_entry entry_blank(enum entry_kind kind);
void entry_free(struct catalog_entry *entry);

/* As bytes that can pass to another process, and back. A text that the entry has already stays.
 * False if memory is short. */
void entry_pack(const struct catalog_entry *entry, struct buffer *out);
bool entry_unpack(struct catalog_entry *entry, const uint8_t *packed, size_t size);

/* Merges what publishing found. That makes the checks anew, so one that fails otherwise than in the
 * archive says whose it is. */
void entry_add_from_publishing(struct catalog_entry *entry, const struct diagnostics *found);

bool entry_has(const struct catalog_entry *entry, enum diagnostic_code code);

/* The level of its worst diagnostic; LOG_DETAIL if it has none. */
enum log_level entry_level(const struct catalog_entry *entry);

#endif
