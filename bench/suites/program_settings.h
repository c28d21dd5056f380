/* Chooses the settings that can take effect on a user's program, and adds a row for each. */
#ifndef SUITES_PROGRAM_SETTINGS_H
#define SUITES_PROGRAM_SETTINGS_H

#include "bench/suites/program_job.h"
#include "commands/bench/plan.h"

/* Each is for the number of threads of that first run. */
void settings_add_as_is(struct plan *plan, const struct first_run *first);

/* It adds a caveat if a variable voids a setting. */
void settings_add_others(struct plan *plan, const struct first_run *first, text_list *caveats);

#endif
