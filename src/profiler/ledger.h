/*
 * The ledger is memory that the command shares with every process of a user's program. The
 * profiler, a library that is preloaded into those processes, adds up there where and why each
 * thread waits. So the totals survive a crash, and their size does not depend on the length of the
 * run.
 *
 * The command reads the ledger while the program runs, and frees the records of threads that have
 * ended. The program can write here too, so the command takes nothing on trust. All times count
 * from the ledger's `epoch_ns`.
 */
#ifndef PROFILER_LEDGER_H
#define PROFILER_LEDGER_H

#include "profiler/episode.h"

/* It holds a path that opens the ledger. */
#define LEDGER_VARIABLE "ANONPRAM_LEDGER"
#define LEDGER_FILE_NAME "anonpram-ledger"

enum {
    LEDGER_THREADS = 1 << EPISODE_THREAD_BITS,
    LEDGER_SITES = 4096,
    LEDGER_CELLS = 1 << 16, /* cell 0 takes the waits that find no room, and is never read */
    LEDGER_OBJECTS = 1024,
    LEDGER_PATH_BYTES = 1024,
    SITE_FRAMES = 10,
    FINGERPRINT_BYTES = 1024,
    BARRIER_PLACES = 16384 /* four times the limit, so that a search always finds room */
};

enum site_kind {
    /* At a barrier, a thread waits for the rest of its team. */
    SITE_PTHREAD,
    SITE_OMP_BARRIER,
    SITE_OMP_LOOP,
    SITE_OMP_SECTIONS,
    SITE_OMP_SINGLE,
    SITE_OMP_REGION,
    /* At a lock, it has work that it may not do yet. */
    SITE_MUTEX,
    SITE_RWLOCK,
    SITE_OMP_CRITICAL,
    SITE_OMP_ORDERED,
    SITE_OMP_LOCK,
    /* Here it may simply have nothing to do. */
    SITE_CONDITION,
    SITE_SEMAPHORE,
    SITE_JOIN,
    SITE_FUTEX,
    SITE_BETWEEN_REGIONS,
    /* Nobody waits at these. */
    SITE_MARK,    /* where a thread releases another, or starts one */
    SITE_STRETCH, /* a thread's way from one site to another: see waits.h */
    SITE_KINDS
};

static inline bool kind_is_barrier(enum site_kind kind)
{
    return kind < SITE_MUTEX;
}

static inline bool kind_is_lock(enum site_kind kind)
{
    return kind >= SITE_MUTEX && kind < SITE_CONDITION;
}

static inline bool kind_is_idle(enum site_kind kind)
{
    return kind >= SITE_CONDITION && kind < SITE_MARK;
}

static inline bool kind_is_openmps_lock(enum site_kind kind)
{
    return kind == SITE_OMP_CRITICAL || kind == SITE_OMP_ORDERED || kind == SITE_OMP_LOCK;
}

static inline bool kind_is_openmps(enum site_kind kind)
{
    return (kind_is_barrier(kind) && kind != SITE_PTHREAD) || kind_is_openmps_lock(kind) ||
           kind == SITE_BETWEEN_REGIONS;
}

/* Site 0 is none. Each kind then has one site with no frames, for all that find no room. */
enum {
    NO_SITE,
    FIRST_UNNAMED_SITE,
    FIRST_NAMED_SITE = FIRST_UNNAMED_SITE + SITE_KINDS,
    /* This ends the stretch through an OpenMP region that has only one thread. */
    END_OF_LONE_REGION = FIRST_UNNAMED_SITE + SITE_BETWEEN_REGIONS
};

/* An executable or a library. */
struct ledger_object {
    uint64_t key;
    uint64_t fingerprint;
    char path[LEDGER_PATH_BYTES];
};

/* A file's first bytes hold its layout and its build id, and are the same in memory as on disk. */
static inline uint64_t fingerprint_of(const unsigned char *start)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < FINGERPRINT_BYTES; i++)
        hash = (hash ^ start[i]) * UINT64_C(0x100000001b3);
    return hash;
}

struct ledger_frame {
    uint64_t offset;  /* in its object */
    uint32_t object;  /* LEDGER_OBJECTS if that is not known */
    bool is_function; /* the offset is a function's start, and not the return from a call */
};

/* A site is a place in the program's code, with the calls that led there, innermost first. */
struct ledger_site {
    uint32_t kind;
    uint32_t depth;
    uint32_t after, before; /* a stretch has these two sites in place of frames */
    struct ledger_frame frames[SITE_FRAMES];
};

/* Boyer and Moore's vote, weighted by time. It finds a majority's choice in constant space. */
struct vote {
    uint64_t lead_ns; /* by how much the choice outweighs all others together */
    uint32_t choice;
};

static inline void vote_add(struct vote *vote, uint32_t choice, uint64_t weight_ns)
{
    if (choice == vote->choice)
        vote->lead_ns += weight_ns;
    else if (weight_ns <= vote->lead_ns)
        vote->lead_ns -= weight_ns;
    else
        *vote = (struct vote){weight_ns - vote->lead_ns, choice};
}

/* The finished waits of one record's threads at one site. */
struct ledger_cell {
    _Alignas(CACHE_LINE) _Atomic uint32_t key; /* from cell_key; 0 until the cell is in use */
    uint64_t count;
    uint64_t waited_ns;
    struct vote cause; /* at a barrier the latest thread's record, and else the releasing site */

    /* At a barrier, imbalance is what these two leave of the wait. */
    uint64_t cost_ns;
    uint64_t single_ns;     /* waiting for the one thread in an OpenMP single */
    uint64_t late_start_ns; /* the part of the imbalance before the latest thread had started */
    uint64_t work_ns;       /* the time before those waits, where another thread was the latest */
    uint64_t times_latest;
};

static inline uint32_t cell_key(uint32_t record, uint32_t site)
{
    return site * LEDGER_THREADS + record;
}

enum record_state {
    RECORD_FREE,
    RECORD_TAKEN,   /* its fields are being filled in */
    RECORD_AWAITED, /* its thread is being created, and has no id yet */
    RECORD_LIVE,
    RECORD_ENDED
};

/* One thread's record. Ids are those that /proc shows. */
struct ledger_thread {
    _Alignas(CACHE_LINE) _Atomic uint32_t state;
    pid_t process;
    pid_t id;
    int last_cpu; /* these three are set at its end */
    uint64_t ended_ns;
    uint64_t running_ns;
    uint64_t started_ns;
    void *(*body)(void *argument);
    void *argument;

    /* The command reads these three. */
    _Alignas(CACHE_LINE) _Atomic uint64_t open_wait; /* from open_wait_word, or 0 */
    uint64_t stalled_ns;       /* at least so long it was off its CPU outside of waits */
    uint64_t stretch_began_ns; /* 0 inside an OpenMP region */
    uint32_t stretch_after;

    /* The rest is the profiler's own. */
    uint64_t waits_since_ns;
    uint64_t departed_ns; /* from its latest wait */
    uint64_t lag_ns;      /* see episode.h */
    uint64_t cpu_read_ns;
    uint64_t arrival; /* its word in the open episode */
    bool has_skipped_single;
    _Atomic bool awaits_master; /* at a region's end, the team's master finishes its wait */
    struct ledger_thread *next_arrived;
};

/* One word holds a wait's cell and its start, so that the command reads the two together. */
enum {
    OPEN_WAIT_STEP_NS = 256
};

static inline uint64_t open_wait_word(uint32_t cell, uint64_t since_ns)
{
    return (since_ns / OPEN_WAIT_STEP_NS + 1) * LEDGER_CELLS + cell;
}

static inline uint32_t open_wait_cell(uint64_t word)
{
    return word % LEDGER_CELLS;
}

static inline uint64_t open_wait_since_ns(uint64_t word)
{
    return word / LEDGER_CELLS * OPEN_WAIT_STEP_NS;
}

/* Pthread barriers by their addresses. Those are only read, so they lie apart from the episodes. */
struct barrier_table {
    _Atomic uintptr_t addresses[BARRIER_PLACES];
    uint32_t counts[BARRIER_PLACES];
    struct {
        _Alignas(CACHE_LINE) _Atomic uint64_t arrivals;
        struct episode episodes[2];
    } states[BARRIER_PLACES];
};

/* What the profiler noticed. */
enum sight {
    SIGHT_OPENMP,
    SIGHT_LLVM_OPENMP,
    SIGHT_OMPT, /* that runtime has taken us as its tool */
    SIGHT_TASKS,
    SIGHT_NESTED_REGION,
    SIGHT_MPI,
    SIGHT_UNFOLLOWED_BARRIER,
    SIGHT_TOO_MANY_THREADS,
    SIGHT_TOO_MANY_SITES,
    SIGHT_TOO_MANY_CELLS,
    SIGHT_TOO_MANY_OBJECTS,
    SIGHT_TOO_MANY_TASK_KINDS,
    SIGHTS_END
};

struct ledger {
    uint64_t stamp;
    uint64_t epoch_ns; /* on the monotonic clock */
    _Alignas(CACHE_LINE) _Atomic bool sights[SIGHTS_END];
    _Atomic uint32_t largest_team;
    _Alignas(CACHE_LINE) _Atomic uint64_t processes;
    _Atomic uint32_t thread_count; /* of the records that have ever been used */
    _Atomic uint32_t cell_count;

    _Alignas(CACHE_LINE) _Atomic bool sites_lock;
    uint32_t object_count;
    uint32_t named_site_count;
    uint64_t site_hashes[LEDGER_SITES];
    struct ledger_site sites[LEDGER_SITES];
    struct ledger_object objects[LEDGER_OBJECTS];

    _Atomic uint16_t cell_index[2 * LEDGER_CELLS]; /* a hash table, by the cells' keys */
    struct ledger_cell cells[LEDGER_CELLS];
    struct ledger_thread threads[LEDGER_THREADS];
    struct barrier_table shared_barriers; /* those that processes share */
};

static inline enum site_kind ledger_site_kind(const struct ledger *ledger, uint32_t site)
{
    const uint32_t kind = site < FIRST_NAMED_SITE ? site - FIRST_UNNAMED_SITE
                                                  : ledger->sites[site % LEDGER_SITES].kind;
    return kind < SITE_KINDS ? kind : SITE_MARK;
}

static inline bool ledger_saw(const struct ledger *ledger, enum sight sight)
{
    return *(const volatile unsigned char *)&ledger->sights[sight];
}

#endif
