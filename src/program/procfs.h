/* Reads what Linux says of processes, threads and CPUs in /proc. Anything may end at any moment. */
#ifndef PROGRAM_PROCFS_H
#define PROGRAM_PROCFS_H

#include "base/allocate.h"
#include "base/buffer.h"

#include <sys/types.h>

struct procfs {
    int folder;         /* /proc itself, or a test's imitation of it */
    struct buffer text; /* of the file that was read last */
};

/* False if it is missing, or numbers the processes of another pid namespace. Close it either way.
 */
bool procfs_open(struct procfs *proc, const char *path);
void procfs_close(struct procfs *proc);

typedef LIST_OF(pid_t) pid_list;

/* All processes, and one process's threads in the order of their creation. Free the lists. */
pid_list procfs_list_processes(struct procfs *proc);
pid_list procfs_list_threads(struct procfs *proc, pid_t process);

/* The caller's open descriptors, but for 0. */
pid_list procfs_list_descriptors(struct procfs *proc);

/* The id that Linux gave out last, to a process or a thread; 0 if it does not say. */
pid_t procfs_latest_id(struct procfs *proc);

enum {
    TASK_NAME_SIZE = 16
};

struct task_status {
    char name[TASK_NAME_SIZE];
    char state; /* 'R' for running or queued, 'T' for stopped, 'Z' for ended; 0 if it is gone */
    pid_t parent;
    uint64_t cpu_ns;      /* in steps of 10 ms */
    uint64_t children_ns; /* the same for the children that its process has waited for */
    int cpu;              /* on which it ran last */
};

struct task_status procfs_status(struct procfs *proc, pid_t process, pid_t thread);

/* A thread that is running may have had up to a tick of the kernel more than this says. */
struct thread_times {
    uint64_t running_ns;
    uint64_t queued_ns; /* ready to run, but waiting for a CPU */
};

/* Returns a descriptor for procfs_read_times, or -1. */
int procfs_open_times(struct procfs *proc, pid_t process, pid_t thread);

/* False if the thread is gone. */
bool procfs_read_times(int descriptor, struct thread_times *times);

/* False for a kernel that keeps no such times, and shows none or only zeros. */
bool procfs_has_times(struct procfs *proc);

/* Gives each listed CPU's total of idle time. Time that a hypervisor took counts as neither. */
struct cpu_times {
    uint64_t idle_ns;
    uint64_t stolen_ns;
};

void procfs_read_cpus(struct procfs *proc, struct cpu_times *by_number, size_t count);

/* Whether the process was started with that entry in its environment. */
bool procfs_has_variable(struct procfs *proc, pid_t process, const char *entry);

/* True if the process maps no file of that name. False too if its mappings cannot be read. */
bool procfs_lacks_mapping(struct procfs *proc, pid_t process, const char *name);

/* The id by which a thread knows itself, which differs inside a nested pid namespace. */
pid_t procfs_inner_id(struct procfs *proc, pid_t thread);

#endif
