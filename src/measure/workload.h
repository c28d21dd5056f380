/*
 * A workload is what a team of threads repeats while `bench` times it, such as passing a barrier.
 * Each thread is a member of the team. Workloads written in C++ include this header too.
 */
#ifndef MEASURE_WORKLOAD_H
#define MEASURE_WORKLOAD_H

#include <anonpram/status.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    MEMBER_STATE_WORDS = 8
};

/* What a barrier is doing in the suite. */
enum role {
    ROLE_NONE,
    ROLE_OURS,
    ROLE_USER,
    ROLE_SHAPE, /* ours, held to one of its shapes */
    ROLE_TEXTBOOK,
    ROLE_PEER, /* a library's */
    ROLE_LIMIT /* no barrier, but a cost of the machine's */
};

struct team {
    size_t threads;
    const struct placement *placement;
    const char *pin;
    uint64_t parameter;
    void *shared; /* what the workload's `create` returned */
    /* Each thread calls this once, with anything that its workload wants as `handle`. */
    void (*take_part)(struct team *team, size_t index, void *handle);
};

/* It lies on its thread's stack. */
struct member {
    void *shared;
    void *handle;
    size_t index;
    size_t threads;
    uint64_t parameter;
    uint64_t state[MEMBER_STATE_WORDS]; /* zeroed, for the workload's own use */
};

/* A workload runs in its own subprocess, so it frees nothing. Only `wait` is required. */
struct workload {
    const char *name;
    enum role role;
    bool (*is_available)(void);
    void *(*create)(const struct team *team);
    pram_status (*launch)(struct team *team, pram_error *error); /* if it brings its own threads */
    void (*join)(struct member *member);
    void (*wait)(struct member *member); /* returns once every thread has called it */
    void (*step)(struct member *member); /* if set, this is timed, and `wait` only ends a batch */

    unsigned legs;                   /* if set, an episode is reported as this many */
    void (*clean_up)(pid_t process); /* after the process, which may have been killed */
    void (*destroy)(void *shared);
    bool only_spins; /* so it collapses where threads outnumber CPUs */
    bool is_for_two; /* it works for no other number of threads */
};

/* Zeroed, and on cache lines of its own. */
void *workload_allocate(size_t bytes);

#ifdef __cplusplus
}
#endif

#endif
