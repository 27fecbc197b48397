/* An examined recording and its metadata, in the terms of currents/. */
#ifndef PD0NC_CONVERT_SUBJECT_H
#define PD0NC_CONVERT_SUBJECT_H

#include "convert/recording.h"
#include "currents/subject.h"

struct subject subject_of(const struct recording *recording);

/* `qc` may be NULL, where no test will be made. */
struct currents_options options_of(const struct deployment *deployment,
                                   const struct qc_settings *qc, const struct pd0_survey *survey);

#endif
