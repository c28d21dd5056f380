/*
 * A machine is a set of anonymous processors that runs one program at a time.
 *
 * Each struct begins with its own size, so that later releases can add fields. Zero is the default
 * of every other field:
 *
 *     pram_machine_options options = {.size = sizeof options, .processors = 64};
 *
 * A call that returns a pram_status lists its errors. The others cannot fail.
 */
#ifndef ANONPRAM_MACHINE_H
#define ANONPRAM_MACHINE_H

#include <anonpram/processor.h>
#include <anonpram/status.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pram_machine pram_machine;

typedef enum pram_barrier {
    PRAM_BARRIER_DEFAULT = 0,  /* a round is attended only by those who must wait for it */
    PRAM_BARRIER_LOCKSTEP = 1, /* the same barrier, with every thread at every round */
    PRAM_BARRIER_SPIN = 2,     /* the textbook sense-reversing barrier, in lockstep */
    PRAM_BARRIER_PTHREAD = 3,  /* pthread_barrier_wait, in lockstep */
    /* The default barrier, held to one of the shapes that it otherwise chooses among: */
    PRAM_BARRIER_CENTRAL = 4,      /* all CPUs arrive at one counter */
    PRAM_BARRIER_TREE = 5,         /* counters follow the caches and packages */
    PRAM_BARRIER_DISSEMINATION = 6 /* threads signal each other in lg n steps */
} pram_barrier;

/*
 * Both engines give the same results. On fibers, `barrier` and `pin` apply to the workers, and a
 * stack overflow fails the run with PRAM_ERROR_PROGRAM. For that, a SIGSEGV handler is installed
 * while such a machine exists, and passes other faults on: install your own before, not meanwhile.
 * An overflow inside another library may leave its locks held. On threads, it is a plain SIGSEGV.
 */
typedef enum pram_engine {
    PRAM_ENGINE_THREADS = 0, /* one OS thread for each processor */
    PRAM_ENGINE_FIBERS = 1   /* processors take turns on a few worker threads */
} pram_engine;

/*
 * A posted write is one whose processor goes on at once, without waiting for the write's round.
 * That spares most waits, and changes no output or count of a run that succeeds. A run
 * that is explained or traced never posts.
 */
typedef enum pram_posting {
    PRAM_POSTING_AUTO = 0, /* on, except in lockstep */
    PRAM_POSTING_ON = 1,
    PRAM_POSTING_OFF = 2
} pram_posting;

/* What happens when several processors write one register in one round. Every model lets
 * one processor read a register in the round in which another writes it. */
typedef enum pram_model {
    PRAM_MODEL_ARBITRARY = 0, /* one of the values stays */
    PRAM_MODEL_COMMON = 1,    /* the values must be equal, or the run fails */
    PRAM_MODEL_EREW = 2,      /* the run fails, as it does when several read one */
    PRAM_MODEL_CREW = 3,      /* the run fails, even if the values are equal */
    PRAM_MODEL_PRIORITY = 4,  /* the value stays whose writer is first in the order of `outputs` */
    PRAM_MODEL_SUM = 5        /* the register gets the sum of the values, modulo 2^64 */
} pram_model;

/* Which value stays on Arbitrary. */
typedef enum pram_arbiter {
    PRAM_ARBITER_RANDOM = 0, /* follows the seed */
    PRAM_ARBITER_RACE = 1,   /* the store that reaches memory last; not repeatable */
    PRAM_ARBITER_MIN = 2,
    PRAM_ARBITER_MAX = 3
} pram_arbiter;

/* A snapshot of a run. The library owns it, and its size says which later fields it has. */
typedef struct pram_progress {
    size_t size;
    uint64_t round;
    double seconds;
} pram_progress;

typedef struct pram_machine_options {
    size_t size;
    uint64_t processors; /* from 1; there is no default */
    const char *pin;     /* "none" (default), "cores", "compact", "scatter" or a list: "0,2-5" */
    size_t stack_size;   /* bytes for each processor; default 256 KiB */
    /* Called about ten times a second during a long run, on a thread that no round waits for. */
    void (*on_progress)(const pram_progress *progress, void *context);
    void *progress_context;
    pram_barrier barrier;
    pram_engine engine;
    uint64_t workers; /* fibers only; default: one for each CPU, and never more than processors */
    pram_posting posting;
    uint32_t unused; /* keep it 0 */
} pram_machine_options;

typedef struct pram_run_options {
    size_t size;
    uint64_t seed;          /* with any arbiter but race, it fixes the outputs and every count */
    uint64_t registers;     /* only addresses below this may be used; default: all */
    uint64_t max_rounds;    /* default and ceiling: 2^60 */
    double timeout_seconds; /* default: none */
    pram_model model;
    pram_arbiter arbiter;
    /* Written and flushed after the run, even a failed one. They affect no result but `seconds`. */
    FILE *explain; /* the run in sentences, round by round */
    FILE *trace;   /* Trace Event JSON, which Perfetto opens */
    /*
     * Those two show the first rounds that fit in this many events: reads, writes, attempts,
     * phases, notes and returns. Each takes under 1 KiB to keep or show. Default 100,000; ceiling
     * 10^7.
     */
    uint64_t max_events;
    uint32_t
        shows_last; /* if not 0, they show the last such rounds, as they do when a check fails */
    /*
     * If not 0, the run also fails where processors share a variable, use an address that they did
     * not reserve, or by default seem never to end, and a failure's message names source lines. For
     * that the program is run a few more times. Meanwhile, nothing else may change a global
     * variable of the executable or shared object that holds it.
     */
    uint32_t check;

    /* The registers from address 0 up begin with these values. The program reserves them as usual.
     */
    const uint64_t *initial_memory;
    uint64_t initial_count;
    /* After a run that succeeds, it gets the registers from address 0 up. It may be the same array.
     */
    uint64_t *final_memory;
    uint64_t final_count;
    /*
     * If not 0, `argument` is an array with an item of this many bytes for each processor, in the
     * order of `outputs`: a private input, such as the name that an earlier run gave it.
     */
    size_t argument_stride;
} pram_run_options;

/* After a failed run, these count what happened before it stopped, which timing and posting may
 * affect. */
typedef struct pram_result {
    size_t size; /* the caller sets this */
    uint64_t attempts;
    uint64_t rounds; /* until the last processor ends, those in which all pause included */
    uint64_t reads;
    uint64_t writes;
    uint64_t cells;        /* distinct registers written */
    uint64_t random_bits;  /* ceil(lg m) for each draw from m values */
    double seconds;        /* from the first round to the last */
    uint64_t rounds_shown; /* by the explanation or trace */
    uint64_t posted;       /* 1 if writes were posted, and otherwise 0 */
} pram_result;

/*
 * Starts the threads, which every run reuses. They stay within the calling thread's CPUs and block
 * asynchronous signals. On failure, *machine is NULL. A forked child cannot use its parent's
 * machine.
 * Errors: PRAM_ERROR_ARGUMENT for a NULL argument, an option out of range, or a pinning that cannot
 * be had; PRAM_ERROR_RESOURCES if memory or threads run out, or for fibers in a process with a
 * shadow stack.
 */
PRAM_API pram_status pram_machine_create(const pram_machine_options *options,
                                         pram_machine **machine, pram_error *error);

/* Joins the threads. No other call on this machine may be under way. Takes NULL. */
PRAM_API void pram_machine_destroy(pram_machine *machine);

/* Returns n, or 0 for NULL. */
PRAM_API uint64_t pram_machine_processors(const pram_machine *machine);

/*
 * Runs the program on every processor, on fresh registers, and returns when all have ended.
 * `outputs` has room for one value a processor, in a fixed order; one that was stopped leaves 0.
 * `options`, `outputs` and `result` may be NULL. The machine is usable after any failure. Different
 * machines may run at once; a second run on a busy machine is refused.
 * Errors:
 * - PRAM_ERROR_ARGUMENT: no machine or program, an option out of range, or a machine that is busy
 * or was made before a fork.
 * - PRAM_ERROR_RESOURCES: no memory for a register, a fiber's stack or the recording.
 * - PRAM_ERROR_ILLEGAL_WRITE, PRAM_ERROR_ILLEGAL_READ: accesses that the model forbids.
 * - PRAM_ERROR_REGISTER_LIMIT: an address past `registers`, or with `check` an unreserved one.
 * - PRAM_ERROR_ROUND_LIMIT, PRAM_ERROR_TIMEOUT, PRAM_ERROR_CANCELLED: it was stopped.
 * - PRAM_ERROR_PROGRAM: pram_fail, reservations that differ, a fiber's stack overflow, or with
 * `check` a shared variable.
 * - PRAM_ERROR_OUTPUT: it ran, but `explain` or `trace` could not be written.
 */
PRAM_API pram_status pram_machine_run(pram_machine *machine, pram_program program,
                                      const void *argument, const pram_run_options *options,
                                      uint64_t *outputs, pram_result *result, pram_error *error);

/*
 * Stops the run under way, or else the next one, with PRAM_ERROR_CANCELLED. Any thread or signal
 * handler may call it. Like a timeout, it takes effect between operations, not within private work.
 */
PRAM_API void pram_machine_cancel(pram_machine *machine);

/*
 * The operating system's number for the CPU on which a processor (from 0, in the order of
 * `outputs`) ended the last run, or -1 if there is none. Call it between runs.
 */
PRAM_API int pram_machine_cpu(const pram_machine *machine, uint64_t processor);

#ifdef __cplusplus
}
#endif

#endif
