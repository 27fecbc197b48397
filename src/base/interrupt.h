/* SIGINT, SIGTERM and SIGHUP as a request to stop, so that temporary files can be removed. */
#ifndef PD0NC_BASE_INTERRUPT_H
#define PD0NC_BASE_INTERRUPT_H

#include "base/error.h"

/* Also turns a file size limit from a signal into a write error. */
void interrupt_install(void);

/* For a child, which may be spinning inside a library: from now on, it is ended by SIGALRM if it
 * still runs a few seconds after such a signal. */
void interrupt_enforce(void);

/* The signal that has arrived, or 0. */
int interrupt_signal(void);

/* Fails, as a system fault, once a signal has arrived. Long loops call it. */
bool interrupt_check(struct error *error);

#endif
