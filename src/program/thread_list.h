/* Lists the threads of a process and of all its descendants, from /proc. */
#ifndef PROGRAM_THREAD_LIST_H
#define PROGRAM_THREAD_LIST_H

#include "base/allocate.h"

#include <stdint.h>
#include <sys/types.h>

struct listed_thread {
    pid_t tid;
    pid_t process;
    uint64_t cpu_ns; /* that it has used; for a running thread it may lag by a tick of the kernel */
};

typedef LIST_OF(struct listed_thread) thread_list;

/* Adds them, with each process's threads in the order of their creation. */
void thread_list_add_tree(thread_list *threads, pid_t process);

#endif
