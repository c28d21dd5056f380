#include "measure/stopwatch.h"

#include "measure/episodes.h"

#include <math.h>
#include <time.h>

enum {
    CLOCK_TRIES = 1000
};

/* A thread that is preempted would otherwise be charged for the turns of all the others. */
static uint64_t most_ns_since_last(struct stopwatch *own)
{
    if (!own->shares_cpu)
        return UINT64_MAX;
    uint64_t before = own->cpu_ns;
    own->cpu_ns = cpu_clock_ns(CLOCK_THREAD_CPUTIME_ID);
    return before ? own->cpu_ns - before : 0;
}

static void time_operation(void *stopwatches, pram_processor *by, const struct event *event)
{
    (void)by;
    struct stopwatch *own = (struct stopwatch *)stopwatches + event->thread;
    if (event->kind == EVENT_RESOLUTION)
        own->access_ns += event->end_ns - event->access_ns;
    if (!event_takes_round(event))
        return;
    uint64_t most = most_ns_since_last(own);
    own->operations += most > 0;
    own->private_ns += min_u64(event->wait_ns - event->work_ns, most);
    own->access_ns += min_u64(event->end_ns - event->access_ns, most);
}

/* What two readings of the clock show with nothing between them. */
static double clock_cost_ns(void)
{
    uint64_t least = UINT64_MAX;
    for (int i = 0; i < CLOCK_TRIES; i++) {
        uint64_t before = os_now_ns();
        least = min_u64(least, os_now_ns() - before);
    }
    return (double)least;
}

struct observer stopwatch_observer(struct stopwatch *each)
{
    return (struct observer){time_operation, each, .timed = true};
}

struct operation_cost stopwatch_mean(const struct stopwatch *each, size_t threads)
{
    struct stopwatch total = {0};
    for (size_t i = 0; i < threads; i++) {
        total.operations += each[i].operations;
        total.access_ns += each[i].access_ns;
        total.private_ns += each[i].private_ns;
    }
    double seen = (double)max_u64(1, total.operations);
    double clock = clock_cost_ns();
    return (struct operation_cost){1e-9 * fmax(0, (double)total.access_ns / seen - clock),
                                   1e-9 * fmax(0, (double)total.private_ns / seen - clock)};
}
