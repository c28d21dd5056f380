/*
 * Explains a run that broke an algorithm. It adds details to the finding, and repeats the run to
 * show the rounds around the cause.
 */
#ifndef CHECK_DIAGNOSIS_H
#define CHECK_DIAGNOSIS_H

#include "commands/check/adversarial_run.h"

/* For wrong or duplicate names: adds who took them, where, and whether they drew alike. */
void diagnosis_of_names(struct stage *stage, struct adversarial_run *run);

/* Makes the run again, and writes the rounds around its cause. Either stream may be NULL. */
void diagnosis_record_rounds(struct stage *stage, const struct adversarial_run *run,
                             FILE *explanation, FILE *trace);

#endif
