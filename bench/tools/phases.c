/*
 * A program that knows where its own time went, for checking `anonpram profile`. Built with
 * -fopenmp its teams are OpenMP's, and otherwise they are pthreads.
 *
 *     phases THREADS PHASE...
 *
 * A phase is KIND:STEPS:FIRST_US:SECOND_US, and `kinds` below says what each does with its numbers.
 * At its end, each process prints its seconds of work, serial time, imbalance, barriers, locks and
 * queueing. A second of one thread in a team counts as 1/THREADS.
 */
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    MOST_THREADS = 256
};

struct truth {
    _Alignas(128) double work;
    double serial, imbalance, barriers, locks, queued;
};

struct phase {
    long steps;
    double first, second; /* seconds */
};

struct member {
    struct truth truth;
    struct team *team;
    long number;
    long episodes;
    double left_barrier;
    double busy[2]; /* since its last barrier, in this episode and the one before */
    pthread_t thread;
};

struct team {
    struct member members[MOST_THREADS];
    struct phase phase;
    void (*body)(struct member *member);
    pthread_barrier_t barrier;
    double late_start; /* for so long the leader works before it starts the last member */
};

static long threads;
static char **own_words;
static struct truth total;

static double read_clock(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

/* Uses that much CPU time. The rest of the time that this takes was spent without a CPU. */
static void compute(double seconds, double *running, double *queued)
{
    const double began = now();
    const double cpu_began = read_clock(CLOCK_THREAD_CPUTIME_ID);
    double used = 0;
    while (used < seconds) {
        for (const double until = now() + seconds - used; now() < until;) {
        }
        used = read_clock(CLOCK_THREAD_CPUTIME_ID) - cpu_began;
    }
    const double elapsed = now() - began;
    const double lost = elapsed - used > 5e-6 ? elapsed - used : 0;
    *running += elapsed - lost;
    *queued += lost;
}

static void work(struct member *member, double seconds)
{
    compute(seconds, &member->truth.work, &member->truth.queued);
}

static void work_alone(double seconds)
{
    compute(seconds, &total.serial, &total.queued);
}

/* A member's imbalance is the longest time between the two barriers, less its own. */
static void meet(struct member *member)
{
    const long side = member->episodes++ % 2;
    const double arrived = now();
    member->busy[side] = arrived - member->left_barrier;
#ifdef _OPENMP
#pragma omp barrier
#else
    pthread_barrier_wait(&member->team->barrier);
#endif
    member->left_barrier = now();
    const double waited = member->left_barrier - arrived;
    double imbalance = 0;
    for (long i = 0; i < threads; i++) {
        const double lead = member->team->members[i].busy[side] - member->busy[side];
        imbalance = lead > imbalance ? lead : imbalance;
    }
    imbalance = imbalance < waited ? imbalance : waited;
    member->truth.imbalance += imbalance;
    member->truth.barriers += waited - imbalance;
}

static void start(pthread_t *thread, void *(*body)(void *), void *argument)
{
    if (pthread_create(thread, NULL, body, argument) != 0)
        abort();
}

#ifdef _OPENMP
int omp_get_thread_num(void);

#define STARTING barriers /* starting and ending a region is the cost of its barrier */

/* OpenMP starts a team all at once, so here the leader itself comes late. */
static void start_members(struct team *team)
{
#pragma omp parallel num_threads(threads)
    {
        struct member *member = &team->members[omp_get_thread_num()];
        work(member, member->number == 0 ? team->late_start : 0);
        team->body(member);
    }
}
#else
#define STARTING queued /* a new thread, and one that has joined it, each wait for a CPU */

static void *take_part(void *argument)
{
    struct member *member = argument;
    member->team->body(member);
    return NULL;
}

static void start_members(struct team *team)
{
    pthread_barrier_init(&team->barrier, NULL, (unsigned)threads);
    for (long i = 0; i < threads; i++) {
        work(&team->members[i], i == threads - 1 ? team->late_start : 0);
        start(&team->members[i].thread, take_part, &team->members[i]);
    }
    for (long i = 0; i < threads; i++)
        pthread_join(team->members[i].thread, NULL);
    pthread_barrier_destroy(&team->barrier);
}
#endif

static void run_team(void (*body)(struct member *), struct phase phase, double late_start)
{
    struct team team = {.phase = phase, .body = body, .late_start = late_start};
    for (long i = 0; i < threads; i++)
        team.members[i] = (struct member){.team = &team, .number = i, .left_barrier = now()};
    const double began = now();
    start_members(&team);
    const double elapsed = now() - began;
    for (long i = 0; i < threads; i++) {
        struct truth *own = &team.members[i].truth;
        own->STARTING +=
            elapsed - own->work - own->imbalance - own->barriers - own->locks - own->queued;
        total.work += own->work / (double)threads;
        total.imbalance += own->imbalance / (double)threads;
        total.barriers += own->barriers / (double)threads;
        total.locks += own->locks / (double)threads;
        total.queued += own->queued / (double)threads;
    }
}

static void take_steps(struct member *member)
{
    const struct phase *phase = &member->team->phase;
    for (long step = 0; step < phase->steps; step++) {
        work(member, phase->first + (member->number == threads - 1 ? phase->second : 0));
        meet(member);
    }
}

static void work_in_lock(struct member *member, double asked)
{
    member->truth.locks += now() - asked;
    work(member, member->team->phase.second);
}

static void contend(struct member *member)
{
    for (long step = 0; step < member->team->phase.steps; step++) {
        work(member, member->team->phase.first);
        const double asked = now();
#ifdef _OPENMP
#pragma omp critical
        work_in_lock(member, asked);
#else
        static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
        pthread_mutex_lock(&lock);
        work_in_lock(member, asked);
        const double releasing = now();
        pthread_mutex_unlock(&lock);
        member->truth.work += now() - releasing;
#endif
    }
    meet(member);
}

static void serial_phase(struct phase phase)
{
    work_alone((double)phase.steps * phase.first);
}

static void team_phase(struct phase phase)
{
    run_team(take_steps, phase, 0);
}

static void lock_phase(struct phase phase)
{
    run_team(contend, phase, 0);
}

static void late_phase(struct phase phase)
{
    run_team(take_steps, (struct phase){phase.steps, phase.first, 0},
             (double)phase.steps * phase.second);
}

static void mixed_phase(struct phase phase)
{
    for (long step = 0; step < phase.steps; step++) {
        work_alone(phase.first);
        team_phase((struct phase){1, phase.second, 0});
    }
}

static struct {
    pthread_mutex_t lock;
    pthread_cond_t closed;
    bool is_open;
} pool = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, false};

static void *sleep_in_pool(void *unused)
{
    pthread_mutex_lock(&pool.lock);
    while (pool.is_open)
        pthread_cond_wait(&pool.closed, &pool.lock);
    pthread_mutex_unlock(&pool.lock);
    return unused;
}

static void pool_phase(struct phase phase)
{
    pthread_t sleepers[2 * MOST_THREADS];
    const long count = 2 * threads;
    pool.is_open = true;
    for (long i = 0; i < count; i++)
        start(&sleepers[i], sleep_in_pool, NULL);
    serial_phase(phase);
    pthread_mutex_lock(&pool.lock);
    pool.is_open = false;
    pthread_cond_broadcast(&pool.closed);
    pthread_mutex_unlock(&pool.lock);
    for (long i = 0; i < count; i++)
        pthread_join(sleepers[i], NULL);
}

struct leader {
    struct phase phase;
    sem_t turn;
    struct leader *other;
};

enum {
    TURNS = 2
};

static void *lead_in_turns(void *argument)
{
    struct leader *leader = argument;
    for (int turn = 0; turn < TURNS; turn++) {
        sem_wait(&leader->turn);
        team_phase(leader->phase);
        sem_post(&leader->other->turn);
    }
    return NULL;
}

static void two_teams_phase(struct phase phase)
{
    const long steps = phase.steps / 2 / TURNS + 1;
    struct leader leaders[2] = {{{steps, phase.first, 0}, .other = &leaders[1]},
                                {{steps, phase.first, phase.second}, .other = &leaders[0]}};
    sem_init(&leaders[0].turn, 0, 1);
    sem_init(&leaders[1].turn, 0, 0);
    pthread_t second;
    start(&second, lead_in_turns, &leaders[1]);
    lead_in_turns(&leaders[0]);
    pthread_join(second, NULL);
}

/* The child starts this program anew, since libgomp does not survive a fork. */
static void run_child(struct phase phase, const char *ending)
{
    char steps[100];
    snprintf(steps, sizeof steps, "team:%ld:%.0f:%.0f", phase.steps, 1e6 * phase.first,
             1e6 * phase.second);
    const pid_t child = fork();
    if (child == 0) {
        execl(own_words[0], own_words[0], own_words[1], steps, ending, (char *)NULL);
        _exit(1);
    }
    waitpid(child, NULL, 0);
}

static void exiting_child_phase(struct phase phase)
{
    run_child(phase, NULL);
}

static void quitting_child_phase(struct phase phase)
{
    run_child(phase, "_exit");
}

static void killed_child_phase(struct phase phase)
{
    run_child(phase, "kill");
}

static void print_truth(void)
{
    printf("%f %f %f %f %f %f\n", total.work, total.serial, total.imbalance, total.barriers,
           total.locks, total.queued);
    fflush(stdout);
}

static void quit(struct phase phase)
{
    (void)phase;
    print_truth();
    _exit(0);
}

static void be_killed(struct phase phase)
{
    (void)phase;
    print_truth();
    raise(SIGKILL);
}

static const struct {
    const char *name;
    void (*run)(struct phase phase);
} kinds[] = {{"serial", serial_phase}, /* one thread works for FIRST in each step */
             {"pool", pool_phase},     /* the same, while a pool sleeps */
             {"team", team_phase},     /* all work for FIRST and meet, the last after SECOND more */
             {"lock", lock_phase},     /* all work for FIRST, and then for SECOND under one lock */
             {"late", late_phase},     /* even work, with one member late by STEPS times SECOND */
             {"mixed", mixed_phase},   /* one works for FIRST, and then a team for SECOND */
             {"teams", two_teams_phase},          /* an even team and an uneven one take turns */
             {"child-exit", exiting_child_phase}, /* in these three, a child process runs `team` */
             {"child-_exit", quitting_child_phase},
             {"child-kill", killed_child_phase},
             {"_exit", quit},
             {"kill", be_killed}};

static long take_number(char **text)
{
    return **text == ':' ? strtol(*text + 1, text, 10) : 0;
}

static bool run_phase(char *text)
{
    const size_t length = strcspn(text, ":");
    char *rest = text + length;
    struct phase phase = {.steps = take_number(&rest)};
    phase.first = 1e-6 * (double)take_number(&rest);
    phase.second = 1e-6 * (double)take_number(&rest);
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (strlen(kinds[i].name) == length && strncmp(kinds[i].name, text, length) == 0) {
            kinds[i].run(phase);
            return true;
        }
    }
    return false;
}

int main(int count, char **words)
{
    own_words = words;
    threads = count > 2 ? strtol(words[1], NULL, 10) : 0;
    bool is_valid = threads >= 1 && threads <= MOST_THREADS;
    for (int i = 2; is_valid && i < count; i++)
        is_valid = run_phase(words[i]);
    if (!is_valid) {
        fputs("usage: phases THREADS KIND:STEPS:FIRST_US:SECOND_US...\n", stderr);
        return 2;
    }
    print_truth();
    return 0;
}
