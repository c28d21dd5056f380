#include "engine/thread_pool.h"

#include "os/sanitizer_runtime.h"
#include "support/error.h"
#include "support/rcu.h"

#include <errno.h>
#include <string.h>

/* So that a handler can still run after a processor has overflowed its stack. */
enum {
    SIGNAL_STACK_BYTES = 24 << 10
};

struct pool_thread {
    struct thread_pool *pool;
    pthread_t thread;
};

static __attribute__((noinline)) void do_jobs(struct pool_thread *member)
{
    struct thread_pool *pool = member->pool;
    char signal_stack[SIGNAL_STACK_BYTES];
    bool has_lent = os_lend_signal_stack(signal_stack, sizeof signal_stack);
    rcu_thread_begin();
    for (uint32_t done = 0;; done++) {
        /* Acquire: orders thread_pool_give's stores, and all before them, ahead of the job. */
        while (atomic_load_explicit(&pool->jobs_given, memory_order_acquire) == done)
            os_futex_wait(&pool->jobs_given, done, OS_FOREVER);
        if (!pool->job)
            break;
        tsan_acquire(&pool->jobs_given);
        pool->job(pool->context, (size_t)(member - pool->members));
        tsan_release(&pool->still_working);
        /* Release: orders the job before thread_pool_await's return. */
        if (atomic_fetch_sub_explicit(&pool->still_working, 1, memory_order_release) == 1)
            os_futex_wake_all(&pool->still_working);
    }
    rcu_thread_end();
    if (has_lent)
        os_take_back_signal_stack();
}

static void note_loss(void *member)
{
    ((struct pool_thread *)member)->pool->has_lost_thread = true;
}

static void *serve(void *member)
{
    pthread_cleanup_push(note_loss, member);
    do_jobs(member);
    pthread_cleanup_pop(false);
    return NULL;
}

bool thread_pool_init(struct thread_pool *pool, size_t size)
{
    *pool = (struct thread_pool){.size = size};
    pool->members = calloc(size, sizeof *pool->members);
    return pool->members;
}

pram_status thread_pool_start(struct thread_pool *pool, size_t stack_size,
                              const struct placement *placement, pram_error *error)
{
    size_t size = pool->size;
    stack_size += SIGNAL_STACK_BYTES;
    os_futex_expect_sleepers(size);
    for (size_t i = 0; i < size; i++) {
        struct pool_thread *member = &pool->members[i];
        member->pool = pool;
        int failure = os_thread_start(&member->thread, stack_size, serve, member);
        if (failure) {
            error_describe(
                error, "cannot start thread %zu of %zu: %s%s", i + 1, size, strerror(failure),
                failure == EAGAIN ? " (a limit on threads or memory: see ulimit -u and -v, "
                                    "and the cgroup's pids.max)"
                                  : "");
            if (os_is_out_of_addresses())
                os_explain_address_limit(error,
                                         (double)(size - i) * (double)os_thread_bytes(stack_size));
            return PRAM_ERROR_RESOURCES;
        }
        pool->started++;
        pram_status status = placement_bind(placement, i, member->thread, error);
        if (status != PRAM_OK)
            return status;
    }
    return PRAM_OK;
}

void thread_pool_stop(struct thread_pool *pool)
{
    thread_pool_give(pool, NULL, NULL);
    for (size_t i = 0; i < pool->started; i++)
        pthread_join(pool->members[i].thread, NULL);
    free(pool->members);
}

void thread_pool_give(struct thread_pool *pool, thread_pool_job *job, void *context)
{
    pool->job = job;
    pool->context = context;
    tsan_release(&pool->jobs_given);
    atomic_store_explicit(&pool->still_working, (uint32_t)pool->started, memory_order_relaxed);
    atomic_fetch_add_explicit(&pool->jobs_given, 1, memory_order_release);
    os_futex_wake_all(&pool->jobs_given);
}

bool thread_pool_await(struct thread_pool *pool, uint64_t timeout_ns)
{
    uint32_t working = atomic_load_explicit(&pool->still_working, memory_order_acquire);
    if (working > 0)
        os_futex_wait(&pool->still_working, working, timeout_ns);
    if (atomic_load_explicit(&pool->still_working, memory_order_acquire) > 0)
        return false;
    tsan_acquire(&pool->still_working);
    return true;
}

void thread_pool_run(struct thread_pool *pool, thread_pool_job *job, void *context)
{
    thread_pool_give(pool, job, context);
    while (!thread_pool_await(pool, OS_FOREVER)) {
    }
}

bool thread_pool_is_placed(const struct thread_pool *pool, const struct placement *placement,
                           pram_error *how)
{
    for (size_t i = 0; i < pool->started; i++)
        if (!placement_holds(placement, i, pool->members[i].thread, how))
            return false;
    return true;
}
