/* How a user's own program is to be run, and what came of running it. */
#ifndef PROGRAM_SETTING_H
#define PROGRAM_SETTING_H

#include "program/pinner.h"

/* What `profile` adds to a run. */
struct profiling {
    const char *ledger_variable;
    int ledger_file;
    uint64_t window_ns;
    /* It is called after each of the watcher's looks. The last one follows the program's end. */
    void (*on_look)(void *context, struct watcher *watcher);
    void *context;
};

struct program_setting {
    char *const *words; /* NULL-ended */
    const char *pin;    /* a policy's name or a list; NULL to leave the threads alone */
    const struct placement *placement; /* with PIN_NONE, the working threads are only counted */
    bool uses_our_barrier;
    const char *wait_policy;           /* NULL, or the value for OMP_WAIT_POLICY */
    const struct profiling *profiling; /* or NULL */
    uint64_t threads;                  /* 0, or the value for OMP_NUM_THREADS */
    /* These are for a program that is timed. */
    const char *input;   /* NULL, or the file that it reads */
    const char *prepare; /* NULL, or what a shell runs before it */
    double timeout;      /* 0, or the most seconds that it may take */
};

/* What the probe and the drop-in reported. */
struct preload_report {
    const char *obstacle; /* NULL, or why nothing can be preloaded: "is linked statically" */
    uint64_t processes;   /* that loaded the probe */
    uint64_t threads_started;
    bool uses_openmp;
    uint64_t barriers[FATE_COUNT];
    uint32_t largest_barrier; /* the most threads at one that ours served */
};

enum {
    ERROR_BYTES_KEPT = 400
};

struct program_outcome {
    int start_failure; /* 0, or the errno value with which it could not be started */
    int status;        /* from waitpid */
    bool was_cut_off;
    double seconds;
    double suspended_seconds; /* the part of them in which it was stopped, as by Ctrl-Z */
    double cpu_seconds;       /* with its children and orphans that ended before it did */
    uint64_t started_ns;
    uint64_t ended_ns;
    size_t
        outliving; /* of its processes: those still there at its end, or after the rules' grace */
    struct pinning_report pinning;
    struct preload_report preloads;
    const char *dropped_binding; /* NULL, or an OpenMP variable that gave way to the pinning */
    struct buffer errors;        /* the end of a timed program's standard error */
};

static inline void program_outcome_free(struct program_outcome *outcome)
{
    free(outcome->pinning.cpus.each);
    buffer_free(&outcome->errors);
}

#endif
