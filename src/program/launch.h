/* Prepares what a user's program starts with: its environment, its CPUs and our shared memory. */
#ifndef PROGRAM_LAUNCH_H
#define PROGRAM_LAUNCH_H

#include "program/setting.h"

struct launch {
    const struct program_setting *setting;
    const char *obstacle;
    const char *dropped_binding;
    struct board *board;         /* NULL unless it is pinned, counted or given our barrier */
    struct drop_in_tally *tally; /* NULL unless it is given our barrier */
    const char *board_name;      /* which tells this run's board from another call's */
    int board_file;
    int tally_file;
    const char *marker; /* an entry of the environment that only this run's processes have */
    text_list environment;
};

/* Close it either way. */
pram_status launch_open(struct launch *launch, const struct program_setting *setting,
                        pram_error *error);

/* Names the process that holds the shared files open for the program, by its id in /proc. */
void launch_set_holder(struct launch *launch, pid_t holder);

/* Makes the calling process the program. Returns an errno value if that fails. */
int launch_exec(struct launch *launch);

/* Copies what the preloaded libraries have reported so far. */
void launch_report(const struct launch *launch, struct program_outcome *outcome);

void launch_close(struct launch *launch);

#endif
