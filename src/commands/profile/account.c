#include "commands/profile/account.h"

#include "commands/profile/overlap.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define KERNELS_DELAY 0.01 /* seconds: the longest tick, by which a running time can be late */
#define COARSE_SLACK 0.02  /* two totals that each move in steps of 10 ms */
#define LEAST_WORKERS_SHARE 0.02 /* of its life, for which a worker has been active */
#define MUCH_ACTIVE 0.25         /* of the most active thread's time */
#define LASTING_WIDTH 0.1        /* of the parallel time */
#define TEAM_MEMORY 0.05 /* seconds after its last barrier, for which a thread is in a team */
#define INTERMITTENT 0.1 /* of a window, for which a thread both runs and sleeps */
#define FIRST_STEP 0.005

/* A thread's time in one window, once all that was reported has been made to fit. */
struct fitted {
    double running;
    double work;
    double queued;
    double barrier;
    double lock;
    double idle;
    double unexplained;
};

struct window {
    double length;
    struct fitted *threads; /* the account's, and then those that stand for unseen CPU time */
    size_t count;
    struct layer *layers;
    struct fitted sum; /* its `idle` and `unexplained` are the workers' alone */
    double busy;       /* for which some thread was active */
    double parallel;
};

static double part_of(double part, double whole)
{
    return whole > 0 ? part / whole : 0;
}

static double active_time(const struct fitted *thread)
{
    return thread->work + thread->queued + thread->barrier + thread->lock;
}

/* Takes as much from a backlog as there is room for. */
static double draw(double *backlog, double room)
{
    const double drawn = fmax(0, fmin(*backlog, room));
    *backlog -= drawn;
    return drawn;
}

static struct fitted fit_thread(struct account_thread *thread)
{
    const struct thread_window *window = &thread->window;
    const double reported_waits = window->barrier + window->lock + window->idle;
    const double waits = fmin(reported_waits, window->alive);
    const double outside = window->alive - waits;
    struct fitted fitted = {0};

    thread->running_backlog += window->running;
    fitted.running = draw(&thread->running_backlog, window->alive);

    /* Running time that the waits leave no room for was spinning, or else it was reported late. */
    thread->stalled_backlog += window->stalled;
    thread->work_backlog += window->running;
    fitted.work = draw(&thread->work_backlog, outside - fmax(0, thread->stalled_backlog));
    thread->work_backlog = fmin(thread->work_backlog, KERNELS_DELAY + thread->running_backlog);
    thread->stalled_backlog -= outside - fitted.work;

    /*
     * A thread that has been woken, and has no CPU yet, is no longer held up by its wait. One that
     * spins and yields still is.
     */
    thread->queued_backlog += window->queued;
    const double queued = draw(&thread->queued_backlog, window->alive - fitted.running);
    thread->queued_backlog = fmin(thread->queued_backlog, 2 * KERNELS_DELAY);
    const double queued_outside = fmin(queued, outside - fitted.work);
    const double queued_in_waits =
        fmin(queued - queued_outside, fmax(0, waits - window->spinnable));
    const double scale = part_of(waits - queued_in_waits, reported_waits);
    fitted.queued = queued_outside + queued_in_waits;
    fitted.barrier = scale * window->barrier;
    fitted.lock = scale * window->lock;
    fitted.idle = scale * window->idle;
    fitted.unexplained = outside - fitted.work - queued_outside;
    return fitted;
}

static void add_to_totals(struct account_thread *thread, const struct fitted *fitted)
{
    struct thread_window *total = &thread->total;
    total->alive += thread->window.alive;
    total->running += thread->window.running;
    total->queued += thread->window.queued;
    total->barrier += thread->window.barrier;
    total->lock += thread->window.lock;
    total->idle += thread->window.idle;
    thread->work += fitted->work;
    thread->active += active_time(fitted);
    thread->is_worker = total->barrier > 0 || thread->active > LEAST_WORKERS_SHARE * total->alive;
    thread->serial_now = 0;
}

static void add_to_window(struct window *window, struct fitted thread, bool is_worker)
{
    window->threads[window->count++] = thread;
    window->sum.running += thread.running;
    window->sum.work += thread.work;
    window->sum.queued += thread.queued;
    window->sum.barrier += thread.barrier;
    window->sum.lock += thread.lock;
    window->sum.idle += is_worker ? thread.idle : 0;
    window->sum.unexplained += is_worker ? thread.unexplained : 0;
}

/*
 * Threads that ended between two looks have used CPU time too. Where that comes in steps, one step
 * must not pass for several threads at once, so the latest steps may only fill a gap.
 */
static void add_unseen_threads(struct account *account, struct window *window)
{
    const double gap = fmax(0, window->length - window->sum.running);
    const double slack = account->unseen_is_coarse ? COARSE_SLACK : 0;
    const double room = (double)account->cpus * window->length - window->sum.running;
    double unseen =
        draw(&account->unseen_backlog, fmin(room, fmax(gap, account->unseen_backlog - slack)));
    for (size_t i = 0; unseen > 0 && i < account->cpus; i++) {
        const double running = draw(&unseen, window->length);
        add_to_window(window, (struct fitted){.running = running, .work = running}, false);
    }
}

static void fit_threads(struct account *account, struct window *window)
{
    FOR_EACH (thread, account->threads) {
        const struct fitted fitted = fit_thread(thread);
        add_to_totals(thread, &fitted);
        if (thread->window.barrier > 0)
            thread->in_team_until = account->elapsed + TEAM_MEMORY;
        add_to_window(window, fitted, thread->is_worker);
        if (thread->window.alive <= 0)
            account->unseen_backlog += draw(&thread->running_backlog, INFINITY);
    }
    add_unseen_threads(account, window);
}

static double running_time(const struct fitted *thread)
{
    return thread->running;
}

/* Returns the number of layers, and gives the number of threads that had any such time. */
static size_t stack(struct window *window, double (*time_of)(const struct fitted *), size_t most,
                    size_t *involved)
{
    *involved = 0;
    for (size_t i = 0; i < window->count; i++)
        if (time_of(&window->threads[i]) > 0)
            window->layers[(*involved)++] = (struct layer){time_of(&window->threads[i]), i, 0};
    return overlap_stack(window->layers, *involved, window->length, most);
}

static void count_running_at_once(struct account *account, struct window *window)
{
    size_t involved;
    const size_t count = stack(window, running_time, account->cpus, &involved);
    double at_least = window->length;
    for (size_t k = 0; k < count; k++) {
        const double more = fmin(at_least, window->layers[k].seconds);
        account->at_once[k] += at_least - more;
        at_least = more;
    }
    account->at_once[count] += at_least;
}

static void extend_timeline(struct account *account, const struct window *window)
{
    const double end = account->elapsed + window->length;
    while (end > account->step * TIMELINE_STEPS) {
        for (size_t i = 0; i < TIMELINE_STEPS; i++)
            account->timeline[i] = 2 * i < TIMELINE_STEPS
                                       ? account->timeline[2 * i] + account->timeline[2 * i + 1]
                                       : 0;
        account->step *= 2;
    }
    for (size_t i = (size_t)(account->elapsed / account->step); i < TIMELINE_STEPS; i++) {
        const double from = fmax(account->elapsed, (double)i * account->step);
        if (from >= end)
            break;
        const double overlap = fmin(end, (double)(i + 1) * account->step) - from;
        account->timeline[i] += window->sum.running * overlap / window->length;
    }
}

/* Gives the serial time to the threads of the first layer, and takes it out of the window's sums.
 */
static void share_out_serial(struct account *account, struct window *window, size_t involved)
{
    const double serial = window->busy - window->parallel;
    if (serial <= 0)
        return;
    struct layer *layers = window->layers;
    layers[0].given_to_first =
        fmax(0, active_time(&window->threads[layers[0].thread]) - window->parallel);
    double all_given = 0;
    for (size_t i = 0; i < involved; i++)
        all_given += layers[i].given_to_first;
    if (all_given <= 0)
        all_given = layers[0].given_to_first = 1;
    for (size_t i = 0; i < involved; i++) {
        const struct fitted *thread = &window->threads[layers[i].thread];
        const double own = serial * layers[i].given_to_first / all_given;
        const double queued = own * part_of(thread->queued, thread->work + thread->queued);
        account->serial += own - queued;
        account->serial_queued += queued;
        window->sum.work = fmax(0, window->sum.work - (own - queued));
        window->sum.queued = fmax(0, window->sum.queued - queued);
        if (layers[i].thread < account->threads.count) {
            account->threads.each[layers[i].thread].serial_now = own - queued;
            account->threads.each[layers[i].thread].serial += own - queued;
        }
    }
}

/*
 * Threads that meet at barriers are in a parallel part together, even while one of them sleeps. So
 * are threads that each run and sleep by turns, as for input: nothing shows that one holds another
 * up. Returns the time for which at least two such threads were there.
 */
static double teams_time(const struct account *account, const struct window *window)
{
    double longest = 0;
    double second = 0;
    for (size_t i = 0; i < account->threads.count; i++) {
        const struct fitted *thread = &window->threads[i];
        const double least = INTERMITTENT * window->length;
        const bool is_intermittent =
            thread->work >= least && thread->unexplained >= fmax(least, thread->idle);
        if (account->threads.each[i].in_team_until <= account->elapsed && !is_intermittent)
            continue;
        const double own = active_time(thread) + thread->unexplained;
        second = fmax(second, fmin(longest, own));
        longest = fmax(longest, own);
    }
    return second;
}

static void split_serial_from_parallel(struct account *account, struct window *window)
{
    size_t involved;
    const size_t count = stack(window, active_time, SIZE_MAX, &involved);
    window->busy = count > 0 ? window->layers[0].seconds : 0;
    window->parallel = count > 1 ? window->layers[1].seconds : 0;
    window->parallel = fmax(window->parallel, teams_time(account, window));
    /* A blocked thread waits for another, even if that one is asleep. */
    double most_active = 0;
    for (size_t i = 0; i < window->count; i++) {
        const struct fitted *thread = &window->threads[i];
        window->parallel = fmax(window->parallel, thread->barrier + thread->lock);
        most_active = fmax(most_active, active_time(thread));
    }
    if (account->cpus > 1)
        window->parallel =
            fmax(window->parallel, (window->sum.work - window->busy) / (double)(account->cpus - 1));
    window->parallel = fmin(window->parallel, window->busy);
    /* Time that is known to have overlapped cannot also have filled a gap. */
    const double all_active = active_time(&window->sum);
    window->busy = fmin(window->busy, fmax(most_active, all_active - window->parallel));
    window->parallel = fmin(window->parallel, window->busy);
    size_t width = 0;
    for (size_t i = 0; i < window->count; i++)
        width += active_time(&window->threads[i]) >= MUCH_ACTIVE * most_active;
    account->by_width[width < account->cpus ? width : account->cpus] += window->parallel;
    account->parallel += window->parallel;
    share_out_serial(account, window, involved);
}

/* Returns the part of the time without an active thread that the workers' own waits explain. */
static double explain_standstill(struct account *account, const struct window *window)
{
    const double standstill = window->length - window->busy;
    const double unexplained =
        window->sum.idle > 0 ? fmin(standstill, window->sum.unexplained) : standstill;
    account->all_unexplained += unexplained;
    account->all_idle += standstill - unexplained;
    size_t sleepers = 0;
    for (size_t i = 0; i < account->threads.count; i++)
        sleepers +=
            account->threads.each[i].is_worker && window->threads[i].unexplained >= standstill / 2;
    account->serial_asleep += sleepers <= 1 ? unexplained : 0;
    return standstill - unexplained;
}

/* Work fills the lanes first. What it leaves goes to the threads that were the nearest to working.
 */
static struct wait_weights fill_lanes(struct account *account, const struct window *window,
                                      double all_idle)
{
    const struct fitted *sum = &window->sum;
    double room = (double)account->cpus * window->parallel;
    const double work = draw(&room, sum->work);
    const double queued = draw(&room, sum->queued);
    const double blocked = draw(&room, sum->barrier + sum->lock);
    account->work += work;
    account->queued += queued;
    account->barrier += blocked * part_of(sum->barrier, sum->barrier + sum->lock);
    account->lock += blocked * part_of(sum->lock, sum->barrier + sum->lock);

    const double lanes = (double)account_lanes(account);
    const double unused = fmax(0, lanes * window->parallel - work - queued - blocked);
    const double unexplained =
        fmin(sum->unexplained, unused * part_of(sum->unexplained, sum->unexplained + sum->idle));
    account->unexplained += unexplained;
    account->idle += unused - unexplained;

    const double serial = window->busy - window->parallel;
    const double idle_lanes = unused - unexplained + (lanes - 1) * serial + lanes * all_idle;
    double reported_blocked = 0;
    FOR_EACH (thread, account->threads)
        reported_blocked += thread->window.barrier + thread->window.lock;
    return (struct wait_weights){part_of(blocked, reported_blocked),
                                 fmin(1, part_of(idle_lanes, sum->idle))};
}

struct wait_weights account_add(struct account *account, double length)
{
    const size_t most = account->threads.count + account->cpus;
    struct window window = {length, allocate(most, sizeof *window.threads),
                            .layers = allocate(most, sizeof *window.layers)};
    fit_threads(account, &window);
    count_running_at_once(account, &window);
    extend_timeline(account, &window);
    split_serial_from_parallel(account, &window);
    const double all_idle = explain_standstill(account, &window);
    const struct wait_weights weights = fill_lanes(account, &window, all_idle);
    account->elapsed += length;
    FOR_EACH (thread, account->threads)
        thread->window = (struct thread_window){0};
    free(window.threads);
    free(window.layers);
    return weights;
}

static void count_stolen_as_queued(struct account *account, double stolen)
{
    const double part = fmin(1, part_of(stolen, account->unexplained + account->all_unexplained));
    const double in_lanes = part * account->unexplained;
    const double at_standstill = part * account->all_unexplained;
    account->unexplained -= in_lanes;
    account->queued += in_lanes;
    account->all_unexplained -= at_standstill;
    account->serial_queued += at_standstill;
    account->serial_asleep = fmax(0, account->serial_asleep - at_standstill);
}

/* CPU time that is still in a backlog was spent where no thread was seen to run. */
static void empty_backlogs(struct account *account)
{
    FOR_EACH (thread, account->threads)
        account->unseen_backlog += draw(&thread->running_backlog, INFINITY);
    const double found =
        fmin(account->unseen_backlog, fmin(account->at_once[0], account->all_unexplained));
    account->at_once[0] -= found;
    account->at_once[1] += found;
    account->all_unexplained -= found;
    account->serial += found;
    account->serial_asleep = fmax(0, account->serial_asleep - found);
}

void account_finish(struct account *account, double stolen)
{
    empty_backlogs(account);
    count_stolen_as_queued(account, stolen);
}

void account_open(struct account *account, size_t cpus)
{
    *account = (struct account){cpus, .at_once = allocate(cpus + 1, sizeof *account->at_once),
                                .by_width = allocate(cpus + 1, sizeof *account->by_width),
                                .step = FIRST_STEP};
}

void account_close(struct account *account)
{
    free(account->threads.each);
    free(account->at_once);
    free(account->by_width);
}

static double used_lane_time(const struct account *account)
{
    return account->work + account->barrier + account->lock + account->queued;
}

size_t account_lanes(const struct account *account)
{
    const size_t least = account->cpus > 1 && account->threads.count > 1 ? 2 : 1;
    if (account->parallel <= 0)
        return least;
    size_t lanes = account->cpus;
    for (double wider = account->by_width[lanes];
         lanes > least && wider < LASTING_WIDTH * account->parallel;)
        wider += account->by_width[--lanes];
    return lanes;
}

double account_lane_share(const struct account *account)
{
    const double lanes =
        fmax((double)account_lanes(account), part_of(used_lane_time(account), account->parallel));
    return part_of(1, lanes * account->elapsed);
}

struct shares account_shares(const struct account *account)
{
    const double second = part_of(1, account->elapsed);
    const double lane = account_lane_share(account);
    const double unused = fmax(0, second * account->parallel - lane * used_lane_time(account));
    const double idle = unused * part_of(account->idle, account->idle + account->unexplained);
    return (struct shares){.work = lane * account->work,
                           .serial = second * account->serial,
                           .imbalance = lane * account->barrier,
                           .locks = lane * account->lock,
                           .queued = lane * account->queued + second * account->serial_queued,
                           .idle = idle + second * account->all_idle,
                           .unexplained = unused - idle + second * account->all_unexplained};
}
