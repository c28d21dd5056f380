/*
 * A case is a workload that the simulator times. The files that define the cases are instrumented,
 * as the library is, so that their accesses cost virtual time.
 */
#ifndef SIMULATOR_CASES_H
#define SIMULATOR_CASES_H

#include <anonpram/anonpram.h>
#include <stdbool.h>

/*
 * A bare case is an episode, repeated by threads on these CPUs. Returns the time of one, or a
 * negative number if there is no such case.
 */
double bare_case_time(const char *name, const unsigned *cpus, size_t threads);

/* In the late cases, one thread works for this long before each episode. */
enum {
    LATENESS_NS = 1000000
};

void work_late(void);

/*
 * The time of a round of a naming. With no algorithm it is that of a round that all attend, and to
 * which one of them comes late if `is_late`.
 */
pram_status machine_case_time(const pram_machine_options *shape, const pram_naming_options *naming,
                              bool is_late, pram_result *result, pram_error *error);

#endif
