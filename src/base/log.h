/* Messages on standard error, one line each. */
#ifndef PD0NC_BASE_LOG_H
#define PD0NC_BASE_LOG_H

#include "base/buffer.h"

enum log_level {
    LOG_ERROR,   /* the work was not done */
    LOG_WARNING, /* it was done, but the result may not be what the user expects */
    LOG_NOTE,    /* ordinary news for a person at a terminal; never worth a mail from cron */
    LOG_DETAIL,  /* what the program is doing */
};

/* Prints messages of this level and above. The default is LOG_NOTE. */
void log_set_level(enum log_level level);
bool log_shows(enum log_level level);

/* Also appends every warning, printed or not, to `warnings` with a NUL after it. NULL stops it. */
void log_collect_warnings(struct buffer *warnings);

/* Prints only the warnings for which `shows` is true; all are still collected. NULL stops it. */
void log_filter_warnings(bool (*shows)(void *context, const char *warning), void *context);

/* Where many files are worked on: printed lines that do not start with a path get this one. It is
 * borrowed, and NULL stops it. */
void log_set_subject(const char *path);

void log_message(enum log_level level, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
