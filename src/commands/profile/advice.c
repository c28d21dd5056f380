#include "commands/profile/advice.h"

#include "commands/profile/source_lines.h"
#include "commands/profile/totals.h"
#include "program/effects.h"

#include <math.h>
#include <string.h>

#define WORTH_MENDING 0.1 /* of the elapsed time */
#define MOSTLY 0.8
#define LEAST_TRUSTED_SECONDS 0.02
#define MOST_SUSPENDED 0.02 /* of the elapsed time */

static void note_blind_spots(struct profile *profile)
{
    static const char *const notes[SIGHTS_END] = {
        [SIGHT_LLVM_OPENMP] =
            "It uses LLVM's OpenMP runtime, whose barriers cannot be seen if clang compiled them.",
        [SIGHT_TASKS] =
            "It has OpenMP tasks. Threads run those inside barriers, where they look like waiting.",
        [SIGHT_NESTED_REGION] = "It has nested parallel regions, and their waits count as work.",
        [SIGHT_TOO_MANY_THREADS] =
            "It had over 2,048 threads at once, and the further ones are left out.",
        [SIGHT_TOO_MANY_BARRIERS] =
            "Some of its barriers could not be followed, so their imbalance counts as cost."};
    for (enum sight sight = 0; sight < SIGHTS_END; sight++)
        if (notes[sight] && ledger_saw(profiled_ledger, sight))
            LIST_ADD(profile->notes, notes[sight]);
}

/* Work is elapsed time, so it hides any wait that is not at a barrier that the probe can see. */
static void note_hidden_waiting(struct profile *profile)
{
    double cpu_seconds = 0;
    FOR_EACH (thread, profile->threads)
        cpu_seconds += fmin(thread->cpu_seconds, thread->work_seconds);
    if (profile->exit_status == 0 && profile->work_seconds > LEAST_TRUSTED_SECONDS &&
        cpu_seconds < MOSTLY * profile->work_seconds)
        LIST_ADD(profile->notes,
                 keep_text("For at least %.0f%% of their work, the threads were not running. They "
                           "slept, waited for a lock or for input, or lost their CPUs to others.",
                           100 * (1 - cpu_seconds / profile->work_seconds)));
}

/* Without this, a program that is mostly serial and yet keeps all CPUs busy looks misread. */
static void note_spinning(struct profile *profile)
{
    const double explained = profile->work_seconds + profile->imbalance_seconds +
                             profile->barrier_seconds + profile->serial_seconds;
    if (ledger_saw(profiled_ledger, SIGHT_LIBGOMP) && explained > LEAST_TRUSTED_SECONDS &&
        explained < MOSTLY * profile->cpu_seconds)
        LIST_ADD(profile->notes,
                 keep_text("%s of its CPU time lies outside this split. OpenMP's idle threads spin "
                           "through serial parts, unless OMP_WAIT_POLICY is passive.",
                           format_seconds(profile->cpu_seconds - explained).text));
}

static const char *advise_on_imbalance(const struct profile *profile, bool has_tasks)
{
    const struct profile_site *worst = profile->sites.each;
    FOR_EACH (site, profile->sites)
        worst = site->imbalance_seconds > worst->imbalance_seconds ? site : worst;
    const bool is_region = strcmp(worst->kind, "omp-region") == 0;
    const char *where = keep_text(
        is_region ? "in the parallel region at %s" : "before the barrier at %s", worst->name);
    const double percent = 100 * profile_share_of(profile, worst->imbalance_seconds);
    if (has_tasks)
        return "No advice: threads that run OpenMP tasks cannot be told from threads that wait.";
    if (worst->slowest_lead >= STEADY_LEAD)
        return keep_text("Balance the work %s. Thread %d has the most, and waiting for it takes "
                         "%.0f%% of the time.",
                         where, worst->slowest_thread, percent);
    return keep_text(
        "Balance the work %s, where waiting takes %.0f%% of the time. The slowest thread "
        "varies, so other load on the machine may be the cause.",
        where, percent);
}

static const char *advise_on_barriers(const struct profile *profile, double share)
{
    const struct profile_site *worst = profile->sites.each;
    FOR_EACH (site, profile->sites)
        worst = site->barrier_seconds > worst->barrier_seconds ? site : worst;
    const char *command = program_words(profile->command.each, profile->command.count);
    const char *finding =
        keep_text("The barriers themselves take %.0f%% of the time.", 100 * share);
    if (strcmp(worst->kind, "pthread") != 0)
        return keep_text("%s Do more work between them, or try another OpenMP wait policy: "
                         "anonpram bench program -- %s",
                         finding, command);
    if (profile->barrier)
        return keep_text("%s They are ours already, so do more work between them.", finding);
    return keep_text("%s Try our barrier: anonpram bench program -- %s", finding, command);
}

static size_t count_cpus_seen(const struct profile *profile)
{
    struct cpu_mask seen = {0};
    FOR_EACH (thread, profile->threads)
        FOR_EACH (cpu, thread->cpus)
            cpu_mask_add(&seen, (unsigned)*cpu);
    return cpu_mask_list(&seen, NULL);
}

static const char *advise_on_waiting(const struct profile *profile, bool has_tasks)
{
    const struct shares shares = profile_shares(profile);
    if (shares.barrier < WORTH_MENDING || has_tasks)
        return advise_on_imbalance(profile, has_tasks);
    if (shares.imbalance < WORTH_MENDING)
        return advise_on_barriers(profile, shares.barrier);
    return keep_text("%s %s", advise_on_imbalance(profile, false),
                     advise_on_barriers(profile, shares.barrier));
}

/* A thread that waits for a CPU looks slow, or slow to wake, and then the advice may be wrong. */
static const char *hedge(const char *advice, const struct profile *profile,
                         bool has_other_load)
{
    if (has_other_load)
        return keep_text("Profile it again on a quiet machine: other processes used the CPUs, and "
                         "waiting for one looks like imbalance or a barrier's cost. If that was "
                         "not the cause: %s",
                         advice);
    if (count_cpus_seen(profile) < profiled_ledger->largest_team)
        return keep_text("Profile it again with --pin cores: its threads shared CPUs, and waiting "
                         "for one looks like imbalance or a barrier's cost. If that was not the "
                         "cause: %s",
                         advice);
    return advice;
}

static bool was_suspended(const struct program_outcome *outcome)
{
    return outcome->suspended_seconds > MOST_SUSPENDED * outcome->seconds;
}

static const char *advise(const struct profile *profile, const struct program_outcome *outcome,
                          size_t cpus, bool has_other_load)
{
    const struct shares shares = profile_shares(profile);
    if (profiled_ledger->processes == 0)
        return keep_text("Nothing in the program could be seen: %s. That does not mean that its "
                         "threads never waited.",
                         effects_why_no_preload(outcome));
    if (profile->sites.count == 0)
        return profiled_ledger->threads_started == 0 && profile->threads.count <= 1
                   ? "No barriers were seen, and the program was not seen to start a thread. "
                     "A static program that it starts cannot be seen."
                   : "No barriers were seen, which does not mean that no thread waited: "
                     "std::barrier, hand-made barriers, locks, LLVM's OpenMP and static programs "
                     "cannot be seen.";
    if (was_suspended(outcome))
        return keep_text("The split is unsure, since the program was suspended for %s, and that "
                         "counts too. Profile it again without a break.",
                         format_seconds(outcome->suspended_seconds).text);
    if (profile->is_unsure)
        return keep_text(
            "The split is unsure, since %u threads shared %zu CPU%s, and waiting for a CPU "
            "counts as work or as a barrier's cost. Profile it with one thread for each CPU.",
            (unsigned)profiled_ledger->largest_team, cpus, cpus == 1 ? "" : "s");
    if (profiled_ledger->largest_team == 1)
        return "Barriers are not the problem: each had only one thread, so nothing ran in parallel "
               "there.";
    const double largest = fmax(shares.serial, fmax(shares.imbalance, shares.barrier));
    if (largest >= WORTH_MENDING && shares.serial < largest)
        return hedge(advise_on_waiting(profile, ledger_saw(profiled_ledger, SIGHT_TASKS)), profile, has_other_load);
    const double waiting = 100 * (shares.imbalance + shares.barrier);
    if (largest >= WORTH_MENDING)
        return keep_text(
            "Barriers are not the %sproblem: %.0f%% of the time is serial, and %.0f%% is waiting. "
            "Shorten the serial part, or make it parallel.",
            waiting >= 100 * WORTH_MENDING ? "main " : "", 100 * shares.serial, waiting);
    return keep_text(
        "Barriers are not the problem: waiting at them takes %.0f%% of the time. Waits at "
        "locks, std::barrier or hand-made barriers count as work. If the work "
        "grows with more threads, look for false sharing with perf c2c.",
        waiting);
}

void advice_add(struct profile *profile, const struct program_setting *setting,
                const struct program_outcome *outcome, bool has_lines, bool has_other_load)
{
    const struct placement given = {.cpu_count = os_allowed_cpus(NULL)};
    const size_t cpus = placement_usable_cpus(setting->placement ? setting->placement : &given);
    profile->is_unsure = profiled_ledger->largest_team > cpus || was_suspended(outcome);
    const char *failure = program_describe_failure(setting, outcome);
    if (failure)
        LIST_ADD(profile->notes, keep_text("%s. This is its profile up to then.", failure));
    effects_describe(&profile->notes, setting, outcome);
    note_blind_spots(profile);
    if (profile->sites.count > 0 && !profile->is_unsure) {
        note_hidden_waiting(profile);
        note_spinning(profile);
    }
    if (profile->sites.count > 0 && !has_lines)
        LIST_ADD(
            profile->notes,
            source_lines_are_available()
                ? "For source lines, compile the program with -g, or install its debugging symbols."
                : "For source lines, install libdw (Debian's libdw1).");
    profile->advice = advise(profile, outcome, cpus, has_other_load);
}
