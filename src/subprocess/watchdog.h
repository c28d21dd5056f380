/*
 * Decides when the command stops waiting for a subprocess. A subprocess is stuck if it has made no
 * progress for 10 seconds, or for as long as ANONPRAM_STALL_SECONDS says. Progress is a read or a
 * write by any processor, or an episode of a barrier.
 *
 * Time does not count while either process is suspended, while a debugger has the subprocess, or
 * while nobody reads its output.
 */
#ifndef SUBPROCESS_WATCHDOG_H
#define SUBPROCESS_WATCHDOG_H

#include "subprocess/board.h"

#define STALL_VARIABLE "ANONPRAM_STALL_SECONDS"

enum {
    USUAL_STALL_SECONDS = 10,
    WATCHDOG_TICK_MS = 50
};

/* It holds for every subprocess of the command. */
struct stall_policy {
    double seconds;
    /*
     * A patient command only warns after `seconds`, since a user's trial may rightly compute for
     * long. It gives up soon after `timeout_seconds`, unless that is 0.
     */
    bool is_patient;
    double timeout_seconds;
    void (*warn)(const char *sentence); /* or NULL */
};

extern struct stall_policy stall_policy;

/* For one wait. Fill in the first four, and zero the rest. */
struct watchdog {
    pid_t process;
    const struct subprocess_board *board;
    const _Atomic uint64_t *episodes; /* NULL, or a count that is progress too */
    double extra_seconds;             /* that one step may rightly take */

    bool saw_suspension;
    uint64_t position;
    uint64_t looked_ns;
    double still_seconds;
    double late_seconds; /* of those, since the trial's timeout */
    double examined_at;  /* the value of still_seconds when /proc was last read */
    long threads;
    long most_kib;
    bool is_held;
    bool has_warned;
};

/* Call it after each tick with no answer. True once the command should give up. */
bool watchdog_gives_up(struct watchdog *watchdog);

/* Says where it stuck, in words that begin with "it". */
void watchdog_describe(const struct watchdog *watchdog, pram_error *error);

/*
 * The most time for another program, such as a compiler, whose progress cannot be seen. Add up
 * watchdog_count_tick's results to measure it.
 */
static inline double watchdog_program_seconds(void)
{
    return 30 * stall_policy.seconds;
}

/* The seconds since *looked_ns, which it updates. A suspension counts as only a few ticks. */
double watchdog_count_tick(uint64_t *looked_ns);

#endif
