/* Messages on standard error, one line each. */
#ifndef PD0NC_BASE_LOG_H
#define PD0NC_BASE_LOG_H

#include "base/error.h"

/* Prints messages of this level and above. The default is LOG_NOTE. */
void log_set_level(enum log_level level);
bool log_shows(enum log_level level);

/* These print a warning or a note, at the level of its code. `source` may be NULL. */
void diagnose(enum diagnostic_code code, const char *source, const char *format, ...)
    PRINTF_LIKE(3, 4);
void diagnose_fully(struct diagnostic diagnostic, const char *format, ...) PRINTF_LIKE(2, 3);
void log_diagnostic(const struct diagnostic *diagnostic);
void log_diagnostics(const struct diagnostics *list);

void log_error(const struct error *error);

/* For a person who is watching: what is being done, and what was. Neither has a code. */
void log_detail(const char *format, ...) PRINTF_LIKE(1, 2);
void log_result(const char *format, ...) PRINTF_LIKE(1, 2);

/* Takes note of the warnings and notes. All but `found` may be zero. */
struct log_listener {
    struct diagnostics found; /* whether they were printed or not */
    /* A warning is printed only if this says so. */
    bool (*prints)(void *context, const struct diagnostic *warning);
    void *context;
    const char *default_source; /* printed before those that have none */
};

/* The listener is borrowed; NULL ends it. */
void log_listen(struct log_listener *listener);

/* What the listener has found so far; an empty list if there is none. */
const struct diagnostics *log_found(void);

#endif
