/* What a machine's threads share during a run. */
#ifndef ENGINE_RUN_H
#define ENGINE_RUN_H

#include "barrier/round_barrier.h"
#include "engine/adversary.h"
#include "memory/directory.h"
#include "memory/padded.h"
#include "recording/event.h"
#include "recording/progress.h"
#include "topology/spread.h"

#include <stdarg.h>

/* Asked of the running threads from outside. They look after every wait. */
enum {
    REQUEST_CANCEL = 1,
    REQUEST_TIMEOUT = 2,
    REQUEST_SNAPSHOT = 4
};

/* What one thread leaves behind. */
struct thread_report {
    pram_result counts;
    uint64_t end_ns;
    int last_cpu;
    uint64_t last_operation; /* on threads, the round of its processor's last read or write */
    const struct thread_state *live; /* while the thread takes part in a run; see heartbeat.h */
};

/* The failure of the earliest round, since processors that post their writes run ahead. */
struct failure {
    pthread_mutex_t lock;
    _Atomic uint64_t round; /* NO_ROUND while there is none */
    pram_status status;
    pram_error error;
};

/*
 * How threads tell a ThreadSanitizer that cannot see the barrier what it orders. A thread releases
 * `arrivals` before it waits. The first to wake in a step passes those on to `opened`, and only
 * then does each acquire that and go on. So two threads in one step stay unordered, and can race.
 */
struct step_order {
    uint64_t arrivals; /* of these two, only the addresses are used */
    uint64_t opened;
    _Atomic uint64_t step_claimed;
    _Atomic uint64_t step_passed_on;
};

/* A whole pram_read and a whole pram_write. */
struct operations {
    uint64_t (*read)(pram_processor *self, pram_address address);
    void (*write)(pram_processor *self, pram_address address, uint64_t value);
};

struct run {
    _Atomic uint32_t requests;
    /*
     * An engine calls these two in turn for each processor. They are separate so that `start` can
     * tail-call the program, which leaves one frame fewer to copy when a fiber waits.
     */
    uint64_t (*start)(pram_processor *self);
    void (*deliver)(pram_processor *self, uint64_t output);
    struct operations operations; /* for every case */
    pram_program program;
    const void *argument;
    size_t argument_stride;
    uint64_t seed;
    pram_model model;
    enum write_rule rule;
    const uint64_t *initial_memory;
    uint64_t initial_count;
    bool is_plain; /* Arbitrary or Common, with no initial or final memory */
    bool needs_reservations;
    uint64_t highest_address;
    uint64_t max_rounds;
    double timeout_seconds;
    bool watches_own_time; /* it has a timeout, and no other thread to watch for it */
    bool posts;
    bool delivers_early; /* a processor may return before the round of its last write is open */
    unsigned steps_per_round; /* of the barrier */
    uint64_t *outputs;
    struct observer observer;
    struct adversary *adversary; /* or NULL */

    /* These last as long as the machine. */
    uint64_t processors;
    size_t threads;
    void *engine_state;
    bool keeps_reservations; /* from one run to the next, if its engine sets this */
    struct thread_report *reports;
    struct round_barrier barrier;
    struct placement placement;
    struct spread spread;
    struct progress progress;
    struct padded_memory padded; /* an engine that has no use for it leaves it zeroed */
    /* Made when first needed. By address, it holds EREW's readers, or the least bids. */
    struct padded_memory shadow;
    pthread_mutex_t priority_locks[64];

    _Alignas(CACHE_LINE) _Atomic size_t lined_up;
    _Atomic uint64_t start_ns;
    _Atomic bool spoils_threads; /* an interpreter was left in mid-call on one */
    struct failure failure;
    struct directory directory;
    struct step_order order;
};

/* The step of the barrier in which processors run in that round. */
static inline uint64_t run_step(const struct run *run, uint64_t round)
{
    return (round - 1) * run->steps_per_round + 1;
}

/* The last round that counts, as far as is known. */
static inline uint64_t run_last_round(const struct run *run)
{
    return min_u64(run->max_rounds, atomic_load(&run->failure.round));
}

static inline uint64_t run_initial_value(const struct run *run, uint64_t address)
{
    return address < run->initial_count ? run->initial_memory[address] : 0;
}

/* True where each write bids for its register, and the least bid wins. */
static inline bool run_takes_bids(const struct run *run)
{
    return run->model == PRAM_MODEL_PRIORITY ||
           (run->model == PRAM_MODEL_ARBITRARY && run->adversary);
}

/* These do nothing unless the model needs it. False when out of memory. */
bool run_begin_shadow(struct run *run);
void run_end_shadow(struct run *run, uint64_t last_round);

/* Keeps the failure, unless there is one of that round or an earlier one. */
void run_note_failure(struct run *run, uint64_t round, pram_status status, const char *format,
                      va_list arguments);

/* Asks for a stop once the time is up. Returns how long it will be until then. */
uint64_t run_watch_timeout(struct run *run, uint64_t now);

#endif
