/*
 * Says the one thing to do. It rests on the share whose removal would save most, and only if that
 * is too large to be an error of the account. It reads no clock and no ledger.
 */
#ifndef PROFILE_ADVICE_H
#define PROFILE_ADVICE_H

#include "commands/profile/profile_result.h"

/* What else could explain the shares. Times are seconds, summed over threads or CPUs. */
struct circumstances {
    double running;
    double queued;
    double others_running; /* on the CPUs that the program was allowed */
    double stolen;         /* by a hypervisor */
    double suspended;      /* elapsed */
    size_t workers;
    size_t largest_team;
    size_t usable_cpus; /* fewer than it was allowed, under a quota */
    bool has_tasks;
    bool hides_spinning; /* it is known to spin in waits that cannot be seen */
    bool left_processes;
};

/* For a profile that has its totals: fills in `is_unsure`, `cause` and `advice`. */
void advice_add(struct profile *profile, const struct circumstances *circumstances);

#endif
