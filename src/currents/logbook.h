/* Fills in the logbook that moment.h describes. */
#ifndef PD0NC_CURRENTS_LOGBOOK_H
#define PD0NC_CURRENTS_LOGBOOK_H

#include "currents/method.h"

/* From all of the recording, which is read once more unless the survey's sample is whole. It
 * replaces the method's logbook. Call logbook_free whatever the result. */
bool logbook_fill(struct currents_method *method, const struct recording_view *view,
                  struct error *error);

/* From the sample alone, to try another method. Its moments cannot be looked up by row. A lack of
 * memory sets `failed`. */
struct logbook logbook_of_sample(const struct currents_method *method,
                                 const struct recording_view *view, bool *failed);

void logbook_free(struct logbook *logbook);

#endif
