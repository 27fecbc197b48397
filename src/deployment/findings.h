/* Warnings that follow from pass 1. Each is given once, with its count and its first place. */
#ifndef PD0NC_DEPLOYMENT_FINDINGS_H
#define PD0NC_DEPLOYMENT_FINDINGS_H

#include "deployment/recording.h"

void warn_of_findings(const struct recording *recording);

/* Where the metadata and the recording say different things. */
void warn_of_disagreements(const struct recording *recording, const struct deployment_facts *facts);

#endif
