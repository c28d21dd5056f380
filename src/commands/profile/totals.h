/* Reads the finished books into a profile's times, shares and threads. */
#ifndef PROFILE_TOTALS_H
#define PROFILE_TOTALS_H

#include "commands/profile/places.h"

/* What the notes and the advice need to know, and the profile does not save. */
struct evidence {
    const struct bookkeeper *books;
    const struct ledger *ledger; /* or NULL */
    struct naming_gaps gaps;
    double running; /* these three are seconds, summed over the threads that were seen */
    double queued;
    double unprofiled;     /* of the running time */
    double others_running; /* of other processes, on the CPUs that the program was allowed */
    size_t workers;
};

struct evidence totals_read(struct profile *profile, const struct bookkeeper *books);

#endif
