/* A row is one thing that `anonpram bench` times, and a reading is one repetition of it. */
#ifndef MEASURE_TIMED_ROW_H
#define MEASURE_TIMED_ROW_H

#include "measure/workload.h"
#include "subprocess/user_file.h"

enum situation {
    BALANCED,
    ONE_LATE,
    BESIDE_BUSY,
    ON_ONE_CPU,
    WITH_WORK,
    ONE_VERY_LATE, /* so late that waiters who can sleep do */
    WITH_EXCHANGE,
    SITUATIONS_END
};

enum {
    MOST_TIMED_EPISODES = 8192
};

/* It lies in memory shared with the process that takes it, which may be killed at any point. */
struct reading {
    _Atomic uint64_t started_ns; /* once the threads exist; only then can it be cut off */
    _Atomic uint64_t episodes;   /* so far */
    bool cut_off;
    pram_status status;
    pram_error error;
    pram_error
        disturbance; /* empty, or what spoiled the time, such as a thread that left its CPU */
    uint64_t iterations;
    uint64_t duplicates; /* the trials that gave duplicate names */
    double seconds;      /* this and the next five are totals over the iterations */
    double cpu_seconds;
    double rounds;
    double operations;
    double access_seconds;
    double private_seconds; /* these two are NaN if no trial was observed */
    double barrier_share;   /* these two are all that a split gives */
    double contention_share;
    _Atomic bool seen_on[LIMIT_CPU_NUMBER + 1];
    size_t timed_episodes;
    float episode_seconds[MOST_TIMED_EPISODES];
};

struct timed_row {
    char name[256];
    const struct labels *labels; /* what its suite says of it; nothing here reads them */
    size_t group;                /* the rows of one group are read one after another, in turns */
    size_t first_pinning; /* the index of the first row that differs from it only in its pinning */
    size_t threads;
    double seconds;          /* what one reading aims to take */
    double forecast_seconds; /* what it will really take, with its process and warm-up */
    bool will_collapse;      /* it will be cut off, and so be read only once */
    enum situation situation;
    const char *pin;
    const struct placement *placement;
    unsigned pair[2];             /* if they differ, these CPUs stand in for the placement's */
    const struct user_file *file; /* that holds its barrier or algorithm, or NULL */
    /* It times this program, or else the episodes of this workload, or else `naming`'s trials. */
    const struct program_setting *program;
    const struct workload *workload;
    uint64_t parameter; /* for the workload's own use */
    bool skips_tail;    /* no further batch is timed episode by episode */
    bool is_check;      /* a user's barrier is checked and not timed */
    bool is_split;      /* a naming's time is split into its parts, and not timed */
    pram_naming_options naming;
    bool is_checked;  /* the algorithm gets the checks that cost no time */
    uint64_t workers; /* if not 0, the processors are fibers */
};

static inline pram_machine_options row_machine(const struct timed_row *self)
{
    return (pram_machine_options){.size = sizeof(pram_machine_options),
                                  .processors = self->threads,
                                  .pin = self->pin,
                                  .engine =
                                      self->workers ? PRAM_ENGINE_FIBERS : PRAM_ENGINE_THREADS,
                                  .workers = self->workers};
}

/*
 * A reading needs about two of its aims, and 40 episodes of a few microseconds a thread. A row that
 * will collapse needs only to be seen far behind in one episode.
 */
static inline double row_allowed_seconds(const struct timed_row *self)
{
    if (self->will_collapse)
        return 0.02 + 3 * self->seconds + 3e-5 * (double)self->threads;
    double cpus = (double)min_u64(
        self->situation == ON_ONE_CPU ? 2 : max_u64(2, self->placement->cpu_count), 8);
    return 0.1 + 6 * self->seconds + 4e-3 * (double)self->threads / cpus;
}

/* The CPUs that the row may use. The copy borrows from the row: do not destroy it. */
static inline struct placement row_placement(const struct timed_row *self)
{
    struct placement placement = *self->placement;
    if (self->situation == ON_ONE_CPU)
        placement.cpu_count = 1;
    if (self->pair[0] != self->pair[1])
        placement = (struct placement){PIN_LIST, placement.topology, (unsigned *)self->pair, 2};
    return placement;
}

/* The CPUs that can be at work at once. */
static inline size_t row_cpus(const struct timed_row *self)
{
    return min_u64(row_placement(self).cpu_count, self->threads);
}

#endif
