/*
 * The ledger is memory that the command shares with every process of a user's program. The profiler,
 * a library that is preloaded into those processes, adds up there where each thread's time goes.
 * So the totals survive a crash, and their size does not depend on the length of the run.
 *
 * In an episode of a barrier, a thread's work is the time from its previous departure to its
 * arrival. Its imbalance is the episode's longest work less its own. The rest of its wait is the
 * barrier's cost. The program can write here too, so the command takes nothing on trust.
 */
#ifndef PROFILER_LEDGER_H
#define PROFILER_LEDGER_H

#include "library/internal.h"

#include <limits.h>

/* It holds a path that opens the ledger. */
#define LEDGER_VARIABLE "ANONPRAM_LEDGER"

enum {
    LEDGER_THREADS = 2048, /* alive at once */
    LEDGER_SITES = 512,    /* the last stands for all that do not fit */
    LEDGER_OBJECTS = 64,
    LEDGER_BARRIERS = 4096
};

enum site_kind {
    SITE_PTHREAD,
    SITE_OMP_BARRIER,
    SITE_OMP_LOOP,
    SITE_OMP_SECTIONS,
    SITE_OMP_SINGLE,
    SITE_OMP_REGION,
    SITE_KINDS
};

/* A site is a place in the program's code where threads wait. */
struct ledger_site {
    uint64_t offset; /* in its executable or library */
    uint32_t object; /* LEDGER_OBJECTS if that is not known */
    uint32_t kind;
    bool is_function; /* the offset is a function's start, and not the return from a call */
};

/* One thread's waits at one site. */
struct ledger_cell {
    uint64_t waits;
    uint64_t times_slowest;
    uint64_t imbalance_ns;
    uint64_t barrier_ns;
    /* The thread that caused most of that imbalance, and by how much it leads all the others. */
    uint64_t culprit;
    uint64_t lead_ns;
};

/* A thread that ends leaves its record to the next that starts, which adds to the same totals. */
struct ledger_thread {
    _Alignas(CACHE_LINE) uint64_t work_ns;
    uint64_t waits;
    uint64_t cpu_ns;
    uint64_t busy_ns; /* the CPU time of those that met no barrier, and yet were not idle */
    bool was_main;    /* some of that is a main thread's, which includes the serial parts */

    /* The rest of this line and the next are about the thread that has the record now. */
    uint64_t departed_ns;
    uint64_t cpu_due_ns; /* when its CPU time is next read */
    uint64_t cpu_read_ns;
    uint64_t started_ns;
    int last_cpu;
    pid_t tid;
    bool is_main;
    bool is_openmp;
    bool has_waited;
    void *(*body)(void *argument);
    void *argument;

    /* What an OpenMP thread leaves for its team's master, at the end of a region. */
    _Alignas(CACHE_LINE) uint64_t final_work_ns;
    uint64_t final_episode;
    uint64_t final_arrival_ns;
    uint64_t start_delay_ns;
    struct ledger_thread *next_arrived;

    struct cpu_mask cpus;
    struct ledger_cell cells[LEDGER_SITES];
};

/* Where the threads of one barrier find the longest work. Episodes use the two words by turns. */
struct longest_work {
    _Atomic uint64_t words[2];
};

/* A pthread barrier. Its key and count are only read, so they lie apart from what is written. */
struct ledger_barrier {
    _Alignas(CACHE_LINE) _Atomic uint64_t key;
    uint32_t count;
    _Alignas(CACHE_LINE) _Atomic uint64_t arrivals;
    struct longest_work longest;
};

/* What the profiler noticed. */
enum sight {
    SIGHT_LIBGOMP,
    SIGHT_LLVM_OPENMP,
    SIGHT_TASKS,
    SIGHT_NESTED_REGION,
    SIGHT_TOO_MANY_THREADS,
    SIGHT_TOO_MANY_BARRIERS,
    SIGHTS_END
};

struct ledger {
    uint64_t stamp;
    _Alignas(CACHE_LINE) _Atomic bool sights[SIGHTS_END];
    _Atomic uint32_t largest_team;
    _Alignas(CACHE_LINE) _Atomic uint64_t processes;
    _Atomic uint64_t threads_started;

    /* The parallel parts: the times when an OpenMP region or a working thread was running. */
    _Alignas(CACHE_LINE) _Atomic bool parts_lock;
    uint64_t open_parts;
    uint64_t opened_ns;
    uint64_t closed_ns;
    uint64_t parallel_ns;

    _Alignas(CACHE_LINE) _Atomic bool sites_lock;
    uint32_t object_count;
    uint32_t site_count;
    char objects[LEDGER_OBJECTS][PATH_MAX];
    struct ledger_site sites[LEDGER_SITES];

    _Atomic uint32_t thread_count;        /* of the records that have ever been used */
    _Atomic pid_t owners[LEDGER_THREADS]; /* the process that has each record, or 0 */
    struct ledger_barrier barriers[LEDGER_BARRIERS];
    struct ledger_thread threads[LEDGER_THREADS];
};

static inline bool ledger_saw(const struct ledger *ledger, enum sight sight)
{
    return *(const volatile unsigned char *)&ledger->sights[sight];
}

#endif
