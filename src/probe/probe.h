/*
 * The probe, libanonpram-probe.so, is preloaded into a user's program so that pinning changes
 * nothing but where its threads run. Without a board, it only passes each call on.
 */
#ifndef PROBE_PROBE_H
#define PROBE_PROBE_H

#include "probe/board.h"
#include "probe/interposing.h"

#include <threads.h>

struct probe {
    struct board *board; /* or NULL */
    int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    int (*create_c11)(thrd_t *, thrd_start_t, void *);
    int (*get_cpus)(pid_t, size_t, cpu_set_t *);
    int (*set_cpus)(pid_t, size_t, const cpu_set_t *);
    int (*get_threads_cpus)(pthread_t, size_t, cpu_set_t *);
    int (*set_threads_cpus)(pthread_t, size_t, const cpu_set_t *);
    void (*exit_at_once)(int);
};

extern struct probe probe;

/* Another library's constructor may run before the probe's, so every entry calls this first. */
void probe_prepare(void);

/* For a process that has just started. See pins.c. */
void pins_begin_process(void);

#endif
