/*
 * Tells whether this process has been suspended, as by Ctrl-Z and fg. A time that spans a
 * suspension is wrong, so whoever measured it takes it again.
 */
#ifndef BASE_SUSPENSION_H
#define BASE_SUSPENSION_H

#include <stdint.h>

/*
 * A tool that throttles a process suspends it all the time, so one time is retaken only so often.
 */
enum {
    MOST_RETAKES = 3
};

#define SUSPENDED_AGAIN "the process was suspended again and again, and the times include that"

/* Call it before any thread starts. Forks and threads inherit it. */
void suspension_watch(void);

/*
 * The suspensions that have been noticed. Only the first looks for a new one, with a system call.
 */
uint64_t suspension_look(void);
uint64_t suspension_count(void);

/* A clock for budgets. It leaves out the time that is reported here as lost to a suspension. */
uint64_t suspension_clock_ns(void);
void suspension_report_loss(uint64_t nanoseconds);

#endif
