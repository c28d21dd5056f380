/*
 * Runs a user's own program: as it is, pinned, on our barrier, or with the probe timing its waits.
 */
#ifndef PROGRAM_PROGRAM_H
#define PROGRAM_PROGRAM_H

#include "base/buffer.h"
#include "program/pinner.h"

struct program_setting {
    char *const *words; /* NULL-ended */
    const char *pin;    /* a policy's name or a list; NULL to leave the threads alone */
    const struct placement *placement; /* with PIN_NONE, the working threads are only counted */
    bool uses_our_barrier;
    const char *wait_policy; /* NULL, or the value for OMP_WAIT_POLICY */
    bool is_profiled;
};

/* How the command waits for a program that it only times. */
struct timing_rules {
    double most_seconds; /* after which it is cut off, or 0 for no limit */
    void (*on_tick)(void *context);
    void *context;
};

struct program_outcome {
    int start_failure; /* 0, or the errno value with which it could not be started */
    int status;        /* from waitpid */
    bool was_cut_off;
    double seconds;
    double suspended_seconds; /* the part of them in which it was stopped, as by Ctrl-Z */
    double cpu_seconds;       /* with the children that it waited for */
    uint64_t ended_ns;
    struct pinning_report pinning;
    const char *obstacle;        /* NULL, or why nothing can be preloaded: "is linked statically" */
    const char *dropped_binding; /* NULL, or an OpenMP variable that gave way to the pinning */
    const struct ledger *ledger; /* NULL if the setting needs no probe */
    struct buffer errors;        /* the end of a timed program's standard error */
};

/*
 * With `rules`, the program gets no input, its output is discarded, a stop kills it, and so are the
 * processes that it leaves behind. With NULL, its streams and signals are its own (see relay.h),
 * and the caller's signals stay blocked afterwards. Free the outcome either way.
 */
pram_status program_run(const struct program_setting *setting, const struct timing_rules *rules,
                        struct program_outcome *outcome, pram_error *error);
void program_outcome_free(struct program_outcome *outcome);

/* As a shell gives it: 128 plus a signal, or 126 or 127 if it could not be started. */
int program_exit_status(const struct program_outcome *outcome);

/* NULL if it ran and exited with 0. Otherwise how it failed, with the end of its errors. */
const char *program_describe_failure(const struct program_setting *setting,
                                     const struct program_outcome *outcome);

/* The program's words, or the whole command line that runs it under that setting, for a shell. */
const char *program_words(const char *const *words, size_t count);
const char *program_command_line(const struct program_setting *setting);

/* Whether the probe noticed that. False without a ledger. */
static inline bool program_saw(const struct program_outcome *outcome, enum sight sight)
{
    return outcome->ledger && *(const volatile unsigned char *)&outcome->ledger->sights[sight];
}

#endif
