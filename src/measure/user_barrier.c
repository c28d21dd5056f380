#include "measure/user_barrier.h"

#include "measure/episodes.h"

#include <inttypes.h>
#include <unistd.h>

enum {
    CHECK_NS = 100000000,
    FEWEST_CHECKED = 4,
    LATE_US = 300,
    QUICK_RUN = 64 /* every other run of this many episodes has nobody late */
};

/* `barrier` may well be NULL, where the user's state is static. */
struct made {
    struct barrier_calls calls;
    void *barrier;
};

static void *create(const struct team *team)
{
    struct made *made = workload_allocate(sizeof *made);
    made->calls = hosted_barrier();
    board_set_activity(ACTIVITY_CREATING_BARRIER);
    made->barrier = made->calls.create((unsigned)team->threads);
    board_set_activity(ACTIVITY_WORKING);
    return made;
}

static void join(struct member *member)
{
    if (member->index == 0)
        board_set_activity(ACTIVITY_WAITING_AT_BARRIER);
}

static void wait_on_it(struct member *member)
{
    const struct made *made = member->shared;
    made->calls.wait(made->barrier, (unsigned)member->index);
}

static void destroy(void *shared)
{
    const struct made *made = shared;
    board_set_activity(ACTIVITY_DESTROYING_BARRIER);
    if (made->calls.destroy)
        made->calls.destroy(made->barrier);
    board_set_activity(ACTIVITY_WORKING);
}

const struct workload user_barrier_workload = {.name = "a user's barrier",
                                               .role = ROLE_USER,
                                               .create = create,
                                               .join = join,
                                               .wait = wait_on_it,
                                               .destroy = destroy};

struct check {
    struct team team; /* first, so that a pointer to it is one to the check */
    struct reading *reading;
    uint64_t end_ns;
    _Atomic uint64_t arrivals;
    _Atomic uint64_t last_episode;
    _Atomic bool has_failed;
};

/*
 * A late thread exposes a barrier that does not wait for it. A run of quick episodes exposes one
 * that lets a fast thread get a whole episode ahead.
 */
static void take_checked_episodes(struct team *team, size_t index, void *handle)
{
    struct check *check = (struct check *)team;
    struct member member = {.shared = team->shared, .handle = handle, .index = index};
    join(&member);
    for (uint64_t episode = 1; episode <= check->last_episode; episode++) {
        size_t turn = episode / 2 % team->threads;
        if (episode / QUICK_RUN % 2 == 0 &&
            index == (episode % 2 ? team->threads - 1 - turn : turn))
            usleep(LATE_US);
        if (index == 0 && episode >= FEWEST_CHECKED && os_now_ns() > check->end_ns)
            check->last_episode = episode;
        check->arrivals++;
        wait_on_it(&member);
        if (check->arrivals < episode * team->threads &&
            !atomic_exchange(&check->has_failed, true)) {
            error_describe(&check->reading->error,
                           "it let thread %zu through early, in episode %" PRIu64
                           ", before all had arrived",
                           index, episode);
            /* The other threads may never end, so the whole subprocess does. */
            check->reading->status = PRAM_ERROR_PROGRAM;
            _exit(EXIT_FAILURE);
        }
        if (index == 0)
            check->reading->episodes++;
    }
}

pram_status user_barrier_check(const struct timed_row *checked, struct reading *reading)
{
    struct placement placement = row_placement(checked);
    struct check check = {.team = {checked->threads, &placement, checked->pin, checked->parameter,
                                   NULL, take_checked_episodes},
                          .reading = reading,
                          .last_episode = UINT64_MAX};
    check.team.shared = create(&check.team);
    check.end_ns = os_now_ns() + CHECK_NS;
    pram_status status = team_launch(&check.team, &reading->error);
    if (status == PRAM_OK)
        destroy(check.team.shared);
    return status;
}
