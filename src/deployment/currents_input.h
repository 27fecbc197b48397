/* An examined recording and its metadata, in the terms of currents/. */
#ifndef PD0NC_DEPLOYMENT_CURRENTS_INPUT_H
#define PD0NC_DEPLOYMENT_CURRENTS_INPUT_H

#include "currents/recording_view.h"
#include "deployment/recording.h"

struct recording_view recording_view_of(const struct recording *recording);

/* `qc` may be NULL, where no test will be made. */
struct currents_options currents_options_of(const struct deployment_facts *facts,
                                            const struct qc_settings *qc,
                                            const struct pd0_survey *survey);

#endif
