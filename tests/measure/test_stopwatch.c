#include "fixtures.h"

#include "measure/stopwatch.h"

TestSuite(stopwatch, .timeout = 60);

#define HOUR_NS UINT64_C(3600000000000)

/* The events say that an hour passed in private work, in which this thread never ran. */
static double private_seconds(bool shares_cpu)
{
    struct stopwatch watch = {.shares_cpu = shares_cpu};
    struct observer observer = stopwatch_observer(&watch);
    struct event event = {
        .kind = EVENT_READ, .wait_ns = HOUR_NS, .access_ns = HOUR_NS, .end_ns = HOUR_NS};
    for (int i = 0; i < 100; i++)
        observer.see(observer.context, NULL, &event);
    return stopwatch_mean(&watch, 1).private_seconds;
}

Test(stopwatch, time_in_which_a_thread_was_preempted_is_no_private_work)
{
    cr_assert_float_eq(private_seconds(false), 3600, 1);
    cr_assert_lt(private_seconds(true), 1);
}
