/*
 * Knows which of the machine's processes belong to a user's program: its first process, and all
 * that descend from it.
 *
 * A new process belongs if its parent does. An orphan has lost that parent, and Linux has handed it
 * to some ancestor of the program. If that is the command, it belongs. If it is any other ancestor,
 * it belongs if it inherited a marker in its environment.
 */
#ifndef PROGRAM_PROCESS_SET_H
#define PROGRAM_PROCESS_SET_H

#include "program/procfs.h"

struct known_process {
    pid_t id;
    bool belongs;
};

struct process_set {
    LIST_OF(struct known_process) known; /* every process of the machine, by ascending id */
    pid_list ancestors;                  /* of the program */
    pid_t adopter;                       /* the command, if it adopts the orphans; else 0 */
    const char *marker;                  /* "NAME=value", or NULL */
};

/* Call it before the program starts. No process that exists by then belongs. */
void process_set_begin(struct process_set *set, struct procfs *proc);

void process_set_add_first(struct process_set *set, struct procfs *proc, pid_t first);

/* Forgets the processes that are gone, and judges the new ones. */
void process_set_update(struct process_set *set, struct procfs *proc);

void process_set_free(struct process_set *set);

#endif
