/* Tries to break an algorithm, in a subprocess, so that a crash is a finding too. */
#ifndef CHECK_SEARCH_JOB_H
#define CHECK_SEARCH_JOB_H

#include "base/number_list.h"
#include "commands/check/search.h"
#include "subprocess/user_file.h"

struct search_job {
    const struct naming_plan *plan;
    FILE *explanation; /* NULL if none is wanted; the same for the trace */
    FILE *trace;
    /* Told 20 times a second how much of the time has gone, and which n is under way. */
    void (*on_progress)(const struct search_job *job, double share, uint64_t n);
};

/*
 * Gives the search those ascending sizes, or with none the usual ones, and plans the variant. A
 * usual size that its parameters rule out is left out.
 */
pram_status search_plan(struct search *search, const pram_naming_options *variant,
                        const struct number_list *sizes, struct naming_plan *plan,
                        pram_error *error);

/* Fills in the search's results. It fails only if it was stopped, or could not be carried out. */
pram_status search_in_subprocess(const struct search_job *job, struct search *search,
                                 pram_error *error);

extern const struct subprocess_task search_task;

#endif
