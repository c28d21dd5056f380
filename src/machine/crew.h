/* A set of pinned threads that sleep between jobs, each with a page of state of its own. */
#ifndef MACHINE_CREW_H
#define MACHINE_CREW_H

#include "os/os.h"
#include "support/basics.h"
#include "topology/placement.h"

enum {
    CREW_STATE_BYTES = 1024
};

typedef void crew_job(void *context, size_t member);

struct crew {
    struct crew_member *members;
    size_t size;
    size_t started;
    char *pages;
    size_t page_size;
    crew_job *job; /* NULL tells the members to exit */
    void *context;
    _Atomic uint32_t jobs_given;
    _Alignas(CACHE_LINE) _Atomic uint32_t still_working;
};

/* False when out of memory. Stop the crew either way. */
bool crew_init(struct crew *crew, size_t size);

/* Starts and binds the threads, which register with liburcu. */
pram_status crew_start(struct crew *crew, size_t stack_size, const struct placement *placement,
                       pram_error *error);

/* Joins the threads, which must be between jobs. Takes a zeroed crew. */
void crew_stop(struct crew *crew);

/* Has every member run the job once. All that the caller did before is visible to them. */
void crew_give(struct crew *crew, crew_job *job, void *context);

/* True once all have finished the job, and all that they did is visible. It may return early. */
bool crew_await(struct crew *crew, uint64_t timeout_ns);

/* Gives a job, and waits for it. */
void crew_run(struct crew *crew, crew_job *job, void *context);

/* A member's CREW_STATE_BYTES. The member writes them first, so they lie on its NUMA node. */
void *crew_state(const struct crew *crew, size_t member);

#endif
