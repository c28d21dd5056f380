/*
 * libanonpram-pthread.so: our barrier behind the three functions of POSIX.
 *
 * Every pthread_barrier_t is first of all glibc's, and glibc serves its first episodes. So a
 * barrier that is seldom used takes no memory of ours. Our own state lies in bytes that glibc
 * leaves unused.
 *
 * One rule decides who serves a wait. Ours does while glibc's own count of arrivals stands exactly
 * at the end of those first episodes, and glibc does otherwise. So once anybody else arrives at
 * glibc's, all later waits follow them there. That happens if a caller reaches glibc directly, as a
 * plug-in loaded with RTLD_DEEPBIND does, or if ours has closed because more threads than the count
 * compete for it. Threads that were already waiting at ours then escape from it, as
 * thread_barrier.h describes, and go to glibc too.
 *
 * A thread reads the pthread_barrier_t only before it arrives, or while it holds a slot. Destroying
 * the barrier waits for the slots, so the program may do that as soon as one wait has returned.
 */
#include "preload/current_cpu.h"
#include "preload/glibc.h"
#include "preload/tally.h"
#include "thread_barrier/thread_barrier.h"

#include <errno.h>
#include <sys/mman.h>

#define EXPORTED __attribute__((visibility("default")))

enum {
    GLIBC_EPISODES = 32, /* these take about as long as making and planning a barrier of ours */
    QUEUED_WAITS = 64,
    /* With any other mark, the barrier was never ours to serve. */
    MARK_SERVABLE = 0x616e6f6e,
    MARK_GIVEN_BACK = 0x616e6f6f
};

/* A pthread_barrier_t, as 64-bit glibc has laid it out since version 2.23. */
struct __attribute__((may_alias)) overlay {
    _Atomic uint32_t arrivals;
    uint32_t glibcs_round;
    uint32_t count;
    uint32_t is_shared; /* 0 for a barrier that is private to the process */
    uint32_t departures;
    _Atomic uint32_t mark;
    _Atomic(pram_thread_barrier *) ours;
};

_Static_assert(sizeof(struct overlay) <= sizeof(pthread_barrier_t), "our state must fit");

static double cpu_quota;

/* What the child of a fork must not inherit. */
struct process {
    _Atomic unsigned
        generation; /* a number that its parent did not have, or 0 until it needs one */
    struct drop_in_tally tally;
};

/* The kernel zeroes this at a fork, so it is right even within the program's own fork handlers. */
static struct process unwiped_process; /* for a kernel that cannot, where a handler does */
static struct process *process = &unwiped_process;

static void forget_parent(void)
{
    *process = (struct process){0};
}

static unsigned own_generation(void)
{
    static _Atomic unsigned latest;
    if (!process->generation)
        atomic_compare_exchange_strong(&process->generation, &(unsigned){0}, ++latest);
    return process->generation;
}

static void set_up(void)
{
    const int programs_errno = errno;
    glibc_find();
    current_cpu_prepare();
    tally_read_settings();
    struct process *page = arena_map_bytes(sizeof *page);
    if (page && madvise(page, sizeof *page, MADV_WIPEONFORK) == 0)
        process = page;
    else
        pthread_atfork(NULL, NULL, forget_parent);
    errno = programs_errno;
}

/* Another library's constructor may run before ours, and use a barrier. */
static void need_set_up(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
}

/*
 * Later would be too late for both: a waiting thread may have too little stack to read the quota,
 * and dlsym needs a lock that a thread in dlopen may hold.
 */
static __attribute__((constructor)) void begin(void)
{
    const int programs_errno = errno;
    need_set_up();
    cpu_quota = os_cpu_quota();
    if (glibc.comes_first)
        tally_warn_of_order();
    errno = programs_errno;
}

static __attribute__((destructor)) void end(void)
{
    tally_print(&process->tally);
}

static enum fate judge_new_barrier(const struct overlay *overlay,
                                   const pthread_barrierattr_t *attributes, unsigned count)
{
    int sharing = PTHREAD_PROCESS_PRIVATE;
    if (attributes)
        pthread_barrierattr_getpshared(attributes, &sharing);
    if (sharing != PTHREAD_PROCESS_PRIVATE)
        return FATE_SHARED;
    if (count > THREAD_BARRIER_MOST_THREADS)
        return FATE_TOO_LARGE;
    if (glibc.is_under_valgrind)
        return FATE_UNDER_VALGRIND;
    return overlay->arrivals == 0 && overlay->count == count && !overlay->is_shared
               ? FATE_SERVABLE
               : FATE_UNKNOWN_LAYOUT;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved. */
EXPORTED int pthread_barrier_init(pthread_barrier_t *posix, const pthread_barrierattr_t *attributes,
                                  unsigned count)
{
    need_set_up();
    const int failure = glibc.init(posix, attributes, count);
    if (failure)
        return failure;
    struct overlay *overlay = (struct overlay *)posix;
    const enum fate fate = judge_new_barrier(overlay, attributes, count);
    tally_add_barrier(&process->tally, fate, count);
    if (fate != FATE_UNKNOWN_LAYOUT) {
        atomic_init(&overlay->mark, fate == FATE_SERVABLE ? MARK_SERVABLE : 0);
        atomic_init(&overlay->ours, NULL);
    }
    return 0;
}

static inline uint32_t arrivals_at_hand_over(const struct overlay *overlay)
{
    return GLIBC_EPISODES * overlay->count;
}

/* Relaxed: a thread that goes to ours on a stale count escapes from it later. */
static inline uint32_t arrivals_at_glibc(const struct overlay *overlay)
{
    return atomic_load_explicit(&overlay->arrivals, memory_order_relaxed);
}

/*
 * The child of a fork cannot use its copy of our barrier, whose slots may be taken by threads that
 * were not copied. Nor can a barrier that the program has moved, or that a direct caller of glibc
 * has initialised anew in another way.
 */
static inline bool is_usable(const struct overlay *overlay, const pram_thread_barrier *ours)
{
    return ours && ours->threads == overlay->count && !overlay->is_shared &&
           ours->bypass.arrivals == &overlay->arrivals &&
           ours->generation == atomic_load_explicit(&process->generation, memory_order_relaxed);
}

static __attribute__((noinline)) int give_back_and_wait(struct overlay *overlay, enum fate why)
{
    if (atomic_exchange(&overlay->mark, MARK_GIVEN_BACK) == MARK_SERVABLE)
        tally_add_barrier(&process->tally,
                          is_usable(overlay, overlay->ours) ? FATE_SERVED_THEN_BYPASSED : why,
                          overlay->count);
    return glibc.wait((pthread_barrier_t *)overlay);
}

static inline int wait_at_ours(struct overlay *overlay, pram_thread_barrier *ours)
{
    const int result = pram_thread_barrier_wait_unnumbered(ours);
    if (UNLIKELY(result < 0))
        return give_back_and_wait(overlay, FATE_BYPASSED);
    if (result == 0)
        return 0;
    tally_add_episode(&process->tally);
    return PTHREAD_BARRIER_SERIAL_THREAD;
}

/* Several threads may make one at once, and the first to finish wins. NULL when out of memory. */
static pram_thread_barrier *find_or_make_ours(struct overlay *overlay)
{
    pram_thread_barrier *ours = overlay->ours;
    if (is_usable(overlay, ours))
        return ours;
    pram_thread_barrier *made = thread_barrier_make(
        overlay->count, SHAPE_AUTOMATIC, (struct surroundings){.cpu_quota = cpu_quota},
        (struct bypass){&overlay->arrivals, arrivals_at_hand_over(overlay)},
        (struct allocator){arena_map_bytes, arena_unmap_bytes});
    if (!made)
        return NULL;
    made->closing_ticket = QUEUED_WAITS;
    made->generation = own_generation();
    if (!atomic_compare_exchange_strong(&overlay->ours, &ours, made)) {
        pram_thread_barrier_destroy(made);
        return ours;
    }
    tally_add_barrier(&process->tally, FATE_SERVED, overlay->count);
    return made;
}

static __attribute__((noinline)) int wait_the_slow_way(struct overlay *overlay)
{
    need_set_up();
    const uint32_t arrivals = overlay->mark == MARK_SERVABLE ? arrivals_at_glibc(overlay) : 0;
    if (overlay->mark != MARK_SERVABLE || overlay->count > THREAD_BARRIER_MOST_THREADS ||
        overlay->is_shared || arrivals < arrivals_at_hand_over(overlay))
        return glibc.wait((pthread_barrier_t *)overlay);
    if (arrivals > arrivals_at_hand_over(overlay))
        return give_back_and_wait(overlay, FATE_BYPASSED);
    pram_thread_barrier *ours = find_or_make_ours(overlay);
    return ours ? wait_at_ours(overlay, ours) : give_back_and_wait(overlay, FATE_NO_MEMORY);
}

EXPORTED int pthread_barrier_wait(pthread_barrier_t *posix)
{
    struct overlay *overlay = (struct overlay *)posix;
    /* Acquire: orders the making of our barrier before our use of it. */
    pram_thread_barrier *ours = atomic_load_explicit(&overlay->ours, memory_order_acquire);
    return LIKELY(atomic_load_explicit(&overlay->mark, memory_order_relaxed) == MARK_SERVABLE &&
                  is_usable(overlay, ours) &&
                  arrivals_at_glibc(overlay) == arrivals_at_hand_over(overlay))
               ? wait_at_ours(overlay, ours)
               : wait_the_slow_way(overlay);
}

EXPORTED int pthread_barrier_destroy(pthread_barrier_t *posix)
{
    struct overlay *overlay = (struct overlay *)posix;
    need_set_up();
    if (overlay->mark == MARK_SERVABLE || overlay->mark == MARK_GIVEN_BACK) {
        pram_thread_barrier *ours = is_usable(overlay, overlay->ours) ? overlay->ours : NULL;
        /* POSIX leaves it undefined to destroy a barrier that is in use, and recommends this. */
        if (arrivals_at_glibc(overlay) % overlay->count != 0 ||
            (ours && thread_barrier_is_in_use(ours)))
            return EBUSY;
        pram_thread_barrier_destroy(ours);
        overlay->mark = 0;
    }
    return glibc.destroy(posix);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
