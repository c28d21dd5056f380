#include "commands/profile/advice.h"

#include "commands/profile/profile_text.h"
#include "program/program_text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define WORTH_MENDING 0.15 /* of the elapsed time: a tenth, and the account's error */
#define LEAST_TRUSTED_SECONDS 0.03
#define MOST_SUSPENDED 0.02 /* of the elapsed time */
#define MOSTLY 0.7
#define MUCH_QUEUEING 0.2    /* of the running time */
#define MUCH_OTHER_LOAD 0.25 /* of the CPUs' time */
/* One CPU can be some 2.5 times as fast as another, by its kind or by a busy sibling. */
#define WIDEST_SPEED_RATIO 3
#define HARDLY_ANY 0.05
/* A thread that a lock has held up also finishes late, which shows as imbalance or serial time. */
#define LOCKS_WEIGHT 1.5
/* A cause that can be named goes before sleep that cannot, unless the sleep is far longer. */
#define SLEEPS_WEIGHT 0.5
#define NOTABLE_QUEUEING 0.1 /* of the elapsed time */

struct case_file {
    const struct profile *profile;
    const struct circumstances *around;
};

static const char *percent(double share)
{
    return keep_text("%.0f%%", 100 * share);
}

static const char *name_thread(const struct profile *profile, int number)
{
    const char *name = profile->threads.each[number].name;
    FOR_EACH (other, profile->threads)
        if (name && other->name && strcmp(other->name, name) != 0)
            return keep_text("%d (%s)", number, name);
    return keep_text("%d", number);
}

static const char *name_wait(const struct profile_wait *wait)
{
    return keep_text("the %s at %s%s",
                     strcmp(wait->kind, "omp-critical") == 0 ? "critical section" : wait->kind,
                     wait->name,
                     wait->has_several_callers && wait->called_from
                         ? keep_text(" (mostly called from %s)", wait->called_from)
                         : "");
}

/* The list has the costliest of each class first. */
static const struct profile_wait *costliest_wait(const struct profile *profile, bool is_lock)
{
    FOR_EACH (wait, profile->waits)
        if (wait->is_lock == is_lock)
            return wait;
    return NULL;
}

static const char *advise_on_locks(struct case_file file)
{
    const struct profile *profile = file.profile;
    const struct profile_wait *wait = costliest_wait(profile, true);
    const char *cost = wait->share >= MOSTLY * profile->shares.locks
                           ? keep_text("Waiting for it takes %s of the time.", percent(wait->share))
                           : keep_text("Waiting for locks takes %s of the time, and %s there.",
                                       percent(profile->shares.locks), percent(wait->share));
    if (strcmp(wait->kind, "omp-ordered") == 0)
        return keep_text("Move work out of the ordered section at %s. %s", wait->name, cost);
    return keep_text("Hold %s for less time or less often, or split it. %s", name_wait(wait), cost);
}

/* What else the slowest thread's lateness may mean. */
static const char *doubt_slowest(const struct profile *profile, const struct profile_site *site)
{
    const struct profile_thread *slowest = &profile->threads.each[site->slowest_thread];
    if (slowest->work_seconds + slowest->lock_seconds <
        site->imbalance_seconds / (2 * (double)profile->threads.count))
        return " That thread was mostly asleep, so look for input, output or a wait in its part.";
    if (site->waiters_work_seconds + site->imbalance_seconds <
        WIDEST_SPEED_RATIO * site->waiters_work_seconds)
        return " A slower CPU would look the same: to tell, swap the CPUs in a --pin list.";
    return "";
}

static const char *advise_on_imbalance(struct case_file file)
{
    const struct profile *profile = file.profile;
    const struct profile_site *worst = profile->sites.each;
    FOR_EACH (site, profile->sites)
        worst = site->imbalance_share > worst->imbalance_share ? site : worst;
    const char *where =
        keep_text(strcmp(worst->kind, "omp-region") == 0 ? "in the parallel region at %s"
                                                         : "before the barrier at %s",
                  worst->name);
    const char *share =
        worst->imbalance_share >= MOSTLY * profile->shares.imbalance
            ? keep_text("%s of the time", percent(worst->imbalance_share))
            : keep_text("%s of the time there, and %s at all barriers",
                        percent(worst->imbalance_share), percent(profile->shares.imbalance));
    if (worst->late_start_seconds >= MOSTLY * worst->imbalance_seconds)
        return keep_text(
            "Start the threads together, or shorten the serial work between their starts. "
            "Waiting at %s for one that has not started takes %s.",
            worst->name, share);
    if (file.around->has_tasks)
        return keep_text("Make more tasks, or more even ones, %s. Having none to run takes %s.",
                         where, share);
    if (worst->slowest_lead < STEADY_LEAD)
        return keep_text("Balance the work %s, where waiting takes %s. The slowest thread varies, "
                         "so CPUs that change their speed would look the same.",
                         where, share);
    return keep_text("Balance the work %s. Thread %d has %s, and waiting for it takes %s.%s", where,
                     worst->slowest_thread,
                     worst->waiters_work_seconds < HARDLY_ANY * worst->imbalance_seconds
                         ? "the most, nearly all of it"
                         : "the most",
                     share, doubt_slowest(profile, worst));
}

static const char *advise_on_barriers(struct case_file file)
{
    const struct profile *profile = file.profile;
    const struct profile_site *worst = profile->sites.each;
    FOR_EACH (site, profile->sites)
        worst = site->barrier_share > worst->barrier_share ? site : worst;
    const char *command = program_words(profile->command.each, profile->command.count);
    const char *finding =
        keep_text("The barriers themselves take %s of the time, most of all at %s.",
                  percent(profile->shares.barriers), worst->name);
    if (strcmp(worst->kind, "pthread") != 0)
        return keep_text("%s Do more work between them, or try another OpenMP wait policy: "
                         "anonpram bench program -- %s",
                         finding, command);
    if (profile->barrier)
        return keep_text("%s They are ours already, so do more work between them.", finding);
    return keep_text("%s Try our barrier: anonpram bench program -- %s", finding, command);
}

/* A join only says that the others had ended, so another wait tells more. */
static const char *describe_others(const struct profile *profile, double share)
{
    const double lanes = (double)profile->lanes;
    FOR_EACH (wait, profile->waits)
        if (!wait->is_lock && strcmp(wait->kind, "join") != 0 &&
            wait->share >= share * (lanes - 1) / lanes / 3)
            return keep_text(" Meanwhile others waited on %s.", name_wait(wait));
    return "";
}

static const char *advise_on_serial(struct case_file file)
{
    const struct profile *profile = file.profile;
    const double share = profile->shares.serial;
    const char *others = describe_others(profile, share);
    const struct serial_part *part = profile->serial_parts.each;
    const double part_share =
        profile->serial_parts.count > 0 ? part->seconds / profile->seconds : 0;
    if (part_share >= share / 2 && (part->thread >= 0 || part->is_single))
        return keep_text(
            "Shorten the serial part %s, or make it parallel. It takes %s of the time%s.%s",
            serial_part_describe(part), percent(part_share),
            part_share < 0.9 * share ? keep_text(", of %s that is serial", percent(share)) : "",
            others);
    const struct profile_thread *most = profile->threads.each;
    FOR_EACH (thread, profile->threads)
        most = thread->serial_seconds > most->serial_seconds ? thread : most;
    if (most && most->serial_seconds >= MOSTLY * share * profile->seconds)
        return keep_text("Shorten the serial work of thread %s, or share it out. It alone ran for "
                         "%s of the time.%s",
                         name_thread(profile, (int)most->thread),
                         percent(most->serial_seconds / profile->seconds),
                         isnan(profile->lock_seconds) ? " Why no other ran cannot be seen."
                                                      : others);
    if (*others || profile->serial_parts.count > 0)
        return keep_text("Let more threads work at once: %s of the time is serial, with one thread "
                         "or another running alone.%s",
                         percent(share), others);
    return keep_text("%s of the time is serial, with one thread or another running alone. What "
                     "keeps the others from running cannot be seen.",
                     percent(share));
}

static const char *advise_on_idle(struct case_file file)
{
    const struct profile *profile = file.profile;
    const struct profile_wait *wait = costliest_wait(profile, false);
    if (wait && wait->share >= profile->shares.idle / 3 && strcmp(wait->kind, "join") != 0)
        return keep_text("Threads stand idle for %s of the time, most of all on %s. Shorten what "
                         "they wait for, or wait less often.",
                         percent(profile->shares.idle), name_wait(wait));
    return keep_text("Spread the work more evenly: threads that have finished, or have none yet, "
                     "leave CPUs idle for %s of the time.",
                     percent(profile->shares.idle));
}

static const char *advise_on_unexplained(struct case_file file)
{
    return keep_text(
        "Threads slept for %s of the time, and the cause cannot be seen. It may be input, output%s",
        percent(file.profile->shares.unexplained),
        isnan(file.profile->lock_seconds) ? ", a timer or a lock."
                                          : " or a timer: strace -f -w -c would tell.");
}

static bool has_other_load(struct case_file file, double least_share)
{
    return file.around->others_running >=
           least_share * (double)file.profile->cpus * file.profile->seconds;
}

static bool has_too_many_threads(struct case_file file)
{
    const struct circumstances *around = file.around;
    return around->largest_team > around->usable_cpus ||
           (around->workers > around->usable_cpus &&
            around->queued >= MUCH_QUEUEING * around->running &&
            around->queued >= NOTABLE_QUEUEING * file.profile->seconds);
}

static const char *describe_crowd(struct case_file file)
{
    const struct circumstances *around = file.around;
    return keep_text("%zu threads shared %zu CPU%s",
                     around->largest_team > around->usable_cpus ? around->largest_team
                                                                : around->workers,
                     around->usable_cpus, around->usable_cpus == 1 ? "" : "s");
}

/* What to do so that its threads no longer wait for CPUs, and why. */
static const char *cure_queueing(struct case_file file)
{
    if (file.around->stolen > file.around->queued)
        return "Profile it again on a quiet machine: the hypervisor took the CPUs away";
    if (has_other_load(file, fmin(MUCH_OTHER_LOAD, fmax(0.05, file.profile->shares.queued / 2))))
        return "Profile it again on a quiet machine: other processes used the CPUs";
    if (has_too_many_threads(file))
        return keep_text("Run it with one thread for each CPU: %s", describe_crowd(file));
    if (file.around->usable_cpus < file.profile->cpus)
        return "Raise its quota of CPU time: that held its threads back";
    return strcmp(file.profile->pin, "none") == 0
               ? "Try --pin cores, unless it or a wrapper confines its threads: they shared CPUs "
                 "while another "
                 "was free"
               : "Look at how it binds its own threads: they shared CPUs while another was free";
}

static const char *advise_on_queueing(struct case_file file)
{
    return keep_text("%s, and waiting for a CPU takes %s of the time.", cure_queueing(file),
                     percent(file.profile->shares.queued));
}

struct cause {
    const char *key;
    double share;
    double saving; /* the share of the elapsed time that mending it could save */
    const char *(*advise)(struct case_file file);
    bool may_be_queueing; /* a thread without a CPU makes the others wait in this way */
};

/* Its key is NULL if no share is large enough. */
static struct cause choose_cause(const struct profile *profile, double queueing)
{
    const struct shares *shares = &profile->shares;
    const double lanes = fmax(2, (double)profile->lanes);
    const struct cause causes[] = {
        {"serial", shares->serial, shares->serial * (lanes - 1) / lanes, advise_on_serial, false},
        {"imbalance", shares->imbalance, shares->imbalance - queueing, advise_on_imbalance, true},
        {"barriers", shares->barriers, shares->barriers - queueing, advise_on_barriers, true},
        {"locks", shares->locks, LOCKS_WEIGHT * shares->locks - queueing, advise_on_locks, true},
        {"queued", shares->queued, shares->queued, advise_on_queueing, false},
        {"idle", shares->idle, shares->idle, advise_on_idle, false},
        {"unexplained", shares->unexplained, SLEEPS_WEIGHT * shares->unexplained,
         advise_on_unexplained, false}};
    struct cause best = {.saving = -INFINITY};
    for (size_t i = 0; i < COUNT_OF(causes); i++)
        if (causes[i].share >= WORTH_MENDING && causes[i].saving > best.saving)
            best = causes[i];
    return best;
}

static const char *say_that_nothing_stands_out(struct case_file file)
{
    const char *work = percent(file.profile->shares.work);
    if (has_too_many_threads(file))
        return keep_text("Its CPUs were nearly full, so more threads will not help. The split is "
                         "unsure, since %s.",
                         describe_crowd(file));
    if (file.around->hides_spinning)
        return keep_text("Threads ran side by side for %s of the time, but how much of that was "
                         "spinning cannot be seen.",
                         work);
    return keep_text(
        "No one cause takes over %s of the time, and threads ran side by side for %s. Spinning and "
        "false sharing cannot be seen, and count as work: perf would find them.",
        percent(WORTH_MENDING), work);
}

/* Returns NULL unless something makes all the shares meaningless. */
static const char *find_obstacle(struct case_file file)
{
    const struct profile *profile = file.profile;
    if (file.around->suspended > MOST_SUSPENDED * profile->seconds)
        return keep_text("The split is unsure, since the program was suspended for %s, and that "
                         "counts too. Profile it again without a break.",
                         format_seconds(file.around->suspended).text);
    if (file.around->left_processes && profile->seconds < 10 * LEAST_TRUSTED_SECONDS)
        return "Its work may have gone on in the background. Keep it in the foreground, and "
               "profile it again.";
    if (profile->seconds < LEAST_TRUSTED_SECONDS)
        return keep_text("The run was too short for advice%s. Give it a job of a second or so.",
                         file.around->largest_team > file.around->usable_cpus
                             ? keep_text(", and %s", describe_crowd(file))
                             : "");
    return NULL;
}

/* Whether threads that went without a CPU could account for much of the cause's share. */
static bool may_be_lack_of_cpus(struct case_file file, struct cause cause, double queueing)
{
    /* The kernel does not say which thread a hypervisor has stopped, so another seems to be alone.
     */
    const double stolen = file.around->stolen / file.profile->seconds;
    if (!cause.may_be_queueing)
        return cause.advise != advise_on_queueing && stolen >= cause.share / 2;
    return queueing >= cause.share / 3 || has_other_load(file, 2 * MUCH_OTHER_LOAD) ||
           (cause.advise != advise_on_locks && has_too_many_threads(file));
}

/*
 * Threads that wake together, as after input, queue briefly and sleep again. Each window in which
 * one queues then counts as queued. Returns the share of the time in which such threads all slept,
 * or 0 if they may instead have been kept from the CPUs.
 */
static double share_all_asleep(struct case_file file)
{
    const struct profile *profile = file.profile;
    if (profile->running_at_once.count == 0 || has_other_load(file, MUCH_OTHER_LOAD) ||
        file.around->usable_cpus < profile->cpus)
        return 0;
    return (profile->running_at_once.each[0] - file.around->stolen) / profile->seconds;
}

void advice_add(struct profile *profile, const struct circumstances *circumstances)
{
    const struct case_file file = {profile, circumstances};
    const double lanes = fmax(2, (double)profile->lanes);
    /* While one thread goes without a CPU, all the others may have to wait for it. */
    const double queueing =
        (lanes - 1) * (profile->shares.queued + circumstances->stolen / (lanes * profile->seconds));
    profile->is_unsure =
        has_too_many_threads(file) || circumstances->suspended > MOST_SUSPENDED * profile->seconds;
    profile->advice = find_obstacle(file);
    if (profile->advice)
        return;
    const struct cause cause = choose_cause(profile, queueing);
    profile->cause = cause.key;
    if (!cause.key) {
        profile->advice = say_that_nothing_stands_out(file);
    } else if (cause.advise == advise_on_serial && profile->cpus == 1) {
        profile->advice = "It was allowed one CPU, so all its time is serial. Give it more to see "
                          "how it uses them.";
    } else if (cause.advise == advise_on_serial && profile->threads.count == 1) {
        profile->advice = "It was not seen to start a second thread, so all its work is serial.";
    } else if (cause.advise == advise_on_queueing && share_all_asleep(file) >= 0.5) {
        profile->is_unsure = true;
        profile->cause = NULL;
        profile->advice =
            keep_text("No thread ran for %s of the time, and the cause cannot be seen. "
                      "It may be input, output or a timer. The split is unsure, since "
                      "threads that woke together queued for a CPU.",
                      percent(profile->running_at_once.each[0] / profile->seconds));
    } else if (may_be_lack_of_cpus(file, cause, queueing)) {
        profile->is_unsure = true;
        profile->advice = keep_text(
            "%s, and one that waits for a CPU keeps others waiting. If that was not the cause: %s",
            cure_queueing(file), cause.advise(file));
    } else {
        profile->is_unsure |= cause.advise == advise_on_queueing;
        profile->advice = cause.advise(file);
    }
}
