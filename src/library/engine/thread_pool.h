/* A set of pinned threads that sleep between jobs. */
#ifndef ENGINE_THREAD_POOL_H
#define ENGINE_THREAD_POOL_H

#include "os/os.h"
#include "support/basics.h"
#include "topology/placement.h"

typedef void thread_pool_job(void *context, size_t member);

struct thread_pool {
    struct pool_thread *members;
    size_t size;
    size_t started;
    thread_pool_job *job; /* NULL tells the members to exit */
    void *context;
    _Atomic uint32_t jobs_given;
    _Atomic bool has_lost_thread; /* a job called pthread_exit, so it will never be finished */
    _Alignas(CACHE_LINE) _Atomic uint32_t still_working;
};

/* False when out of memory. Stop the pool either way. */
bool thread_pool_init(struct thread_pool *pool, size_t size);

/* Starts and binds the threads, which register with liburcu. */
pram_status thread_pool_start(struct thread_pool *pool, size_t stack_size,
                              const struct placement *placement, pram_error *error);

/* Joins the threads, which must be between jobs. Takes a zeroed pool. */
void thread_pool_stop(struct thread_pool *pool);

/* Has every member run the job once. All that the caller did before is visible to them. */
void thread_pool_give(struct thread_pool *pool, thread_pool_job *job, void *context);

/* True once all have finished the job, and all that they did is visible. It may return early. */
bool thread_pool_await(struct thread_pool *pool, uint64_t timeout_ns);

/* Gives a job, and waits for it. */
void thread_pool_run(struct thread_pool *pool, thread_pool_job *job, void *context);

/* As placement_holds, for all its threads. */
bool thread_pool_is_placed(const struct thread_pool *pool, const struct placement *placement,
                           pram_error *how);

#endif
