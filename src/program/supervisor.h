/* While a program runs, the supervisor has the watcher look, and hands each look to its readers. */
#ifndef PROGRAM_SUPERVISOR_H
#define PROGRAM_SUPERVISOR_H

#include "program/launch.h"

struct supervisor {
    const struct launch *launch;
    bool is_watching; /* false where neither a pinner nor a profile needs looks */
    pid_t first;
    struct watcher watcher;
    struct pinner pinner;
    uint64_t next_look_ns; /* OS_FOREVER for never */
};

/* Call it before the program starts. */
void supervisor_open(struct supervisor *supervisor, const struct launch *launch);

/* The program has begun with that process. `adopter` is the caller if it adopts orphans, or 0. */
void supervisor_begin(struct supervisor *supervisor, pid_t first, pid_t adopter, uint64_t now_ns);

/* Looks if that is due. */
void supervisor_tick(struct supervisor *supervisor);

/* The program's first process has ended, or is about to. Frees the threads that are still pinned.
 */
void supervisor_end(struct supervisor *supervisor, struct program_outcome *outcome);

void supervisor_close(struct supervisor *supervisor);

#endif
