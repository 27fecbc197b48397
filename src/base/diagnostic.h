/* Every error, warning and note has a stable code, so that programs need not read our prose. One
 * row in base/diagnostics/ says all that there is to say of a code. */
#ifndef PD0NC_BASE_DIAGNOSTIC_H
#define PD0NC_BASE_DIAGNOSTIC_H

#include "base/buffer.h"

#define LONGEST_MESSAGE 4096

/* Whose fault an error is. The numbers are the program's exit codes. */
enum fault {
    FAULT_NONE = 0,
    FAULT_DATA = 1,   /* the recording or the archive */
    FAULT_USAGE = 2,  /* the call or the metadata */
    FAULT_SYSTEM = 3, /* the machine; a retry may work */
};

enum log_level {
    LOG_ERROR,   /* the work was not done */
    LOG_WARNING, /* it was done, but the result may not be what the user expects */
    LOG_NOTE,    /* ordinary news for a person at a terminal; never worth a mail from cron */
    LOG_DETAIL,  /* what the program is doing */
};

/* After the prefix each is spelt as reports spell it, so one search finds both. */
enum diagnostic_code {
    DIAG_NONE,
#define SECTION(title)
#define ROW(code, ...) DIAG_##code,
#include "base/diagnostics/all.def"
    DIAGNOSTIC_CODES
};

struct diagnostic_row {
    const char *code;
    enum log_level level;
    enum fault fault;             /* of an error */
    const char *meaning, *remedy; /* in Markdown, with no more than `code` and links */
    const char *topic;            /* what that of a diagnostic is, or NULL */
};

extern const struct diagnostic_row diagnostic_rows[DIAGNOSTIC_CODES];

/* DIAG_NONE if this version has no such code. */
enum diagnostic_code diagnostic_code_named(const char *name);

/* Appends a meaning or a remedy for a reader who has no manual at hand: each link is just its
 * words. */
void diagnostic_put_unlinked(const char *prose, struct buffer *out);

/* "error", "warning" or "note". */
const char *diagnostic_level_name(enum diagnostic_code code);

/* One thing that was found. All but the code may be zero. */
struct diagnostic {
    enum diagnostic_code code;
    const char *source; /* the file that it is about */
    uint64_t count;     /* of the bytes, ensembles or fixes that it tells of; 0 stands for 1 */
    const char *topic;  /* tells apart those of one code and source: a check's or a key's name */
    size_t line;        /* in the source */
    const char *text;   /* without the source and the line */
};

/* Appends "SOURCE:LINE: TEXT", or as much of it as there is. */
void diagnostic_put_message(const struct diagnostic *diagnostic, struct buffer *out);

/* A list of them. It holds no pointer, so its bytes can pass to another process. Start from {0};
 * lack of memory shows in `packed.failed`. */
struct diagnostics {
    struct buffer packed;
};

/* These copy what they are given. */
void diagnostics_add(struct diagnostics *list, const struct diagnostic *diagnostic);

void diagnostics_printf(struct diagnostics *list, struct diagnostic diagnostic, const char *format,
                        ...) PRINTF_LIKE(3, 4);

/* Word for word. */
bool diagnostics_have(const struct diagnostics *list, const struct diagnostic *diagnostic);

/* These pass over what the list has already. */
void diagnostics_add_once(struct diagnostics *list, const struct diagnostic *diagnostic);
void diagnostics_merge(struct diagnostics *list, const struct diagnostics *others);

/* Start with `*at` as 0. False after the last. The result borrows from the list. */
bool diagnostics_next(const struct diagnostics *list, size_t *at, struct diagnostic *diagnostic);
void diagnostics_free(struct diagnostics *list);

/* For a summary, from a count for each code: gives the code with the greatest count among those of
 * the worst level that has any; DIAG_NONE if all are 0. */
enum diagnostic_code commonest_code(const size_t counts[DIAGNOSTIC_CODES]);

#endif
