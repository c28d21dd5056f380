#include "program/effects.h"

#include <string.h>

#define MUCH_QUEUEING 0.1 /* of the time for which pinned threads wanted a CPU */

const char *effects_why_no_preload(const struct program_outcome *outcome)
{
    return outcome->preloads.obstacle
               ? keep_text("it %s, so no library can be preloaded into it",
                           outcome->preloads.obstacle)
               : "it did not load the preloaded library, or could not open /proc";
}

/* Why glibc kept some barriers that were much used. NULL if it kept none. */
static const char *why_left_to_glibc(const struct preload_report *report)
{
    for (enum fate fate = 0; fate < FATE_COUNT; fate++)
        if (tally_reason(fate) && report->barriers[fate] > 0)
            return tally_reason(fate);
    return NULL;
}

const char *effects_why_no_barrier(const struct program_outcome *outcome)
{
    const struct preload_report *report = &outcome->preloads;
    if (report->barriers[FATE_SERVED] > 0)
        return NULL;
    if (report->processes == 0)
        return effects_why_no_preload(outcome);
    if (why_left_to_glibc(report))
        return keep_text("its pthread barriers stayed with the C library (%s)",
                         why_left_to_glibc(report));
    if (report->barriers[FATE_SERVABLE] > 0)
        return "none of its pthread barriers lasted more than 32 episodes, which glibc serves";
    if (report->uses_openmp)
        return "it uses OpenMP's barriers, and ours replaces only pthread_barrier_wait";
    return "it was not seen to make a pthread barrier. Ours cannot replace std::barrier or a "
           "hand-made one. We cannot see into a static program, or past a wrapper that changes the "
           "user, a namespace or the environment";
}

static const char *count_of(size_t count, const char *thing)
{
    return keep_text("%zu %s%s", count, thing, count == 1 ? "" : "s");
}

static const char *name_cpus(const unsigned *cpus, size_t count)
{
    char listed[200];
    cpu_list_format(cpus, count, listed, sizeof listed);
    return keep_text("CPU%s %s", count == 1 ? "" : "s", listed);
}

/* Threads on one core share its units, so they may run slower than on an idle core each. */
static bool shares_cores_needlessly(const struct placement *placement,
                                    const struct pinning_report *report)
{
    struct placement used = *placement;
    used.cpus = report->cpus.each;
    used.cpu_count = report->cpus.count;
    const size_t cores = placement_count_cores(&used);
    return cores < used.cpu_count && cores < placement_count_cores(placement);
}

static const char *why_nothing_was_pinned(const struct program_outcome *outcome)
{
    const struct pinning_report *report = &outcome->pinning;
    if (report->is_blind)
        return ", since /proc did not show the program's threads";
    if (report->tally.most_working >= 2)
        return "";
    return outcome->preloads.threads_started > 0 || report->threads_seen > 1
               ? ", since no two threads were seen to work at once for 20 ms or more"
               : ", since the program was not seen to start a second thread";
}

static void describe_places(text_list *sentences, const struct placement *placement,
                            const struct program_outcome *outcome)
{
    const struct pinning_report *report = &outcome->pinning;
    const char *given = name_cpus(placement->cpus, placement->cpu_count);
    if (placement->cpu_count == 1) {
        LIST_ADD(*sentences, keep_text("The program ran on %s alone, from its start.", given));
        if (report->tally.most_working > 1)
            LIST_ADD(*sentences, keep_text("Up to %s shared it.",
                                           count_of(report->tally.most_working, "working thread")));
        return;
    }
    if (placement->policy == PIN_LIST)
        LIST_ADD(*sentences, keep_text("The program was confined to %s from its start.", given));
    if (report->cpus.count == 0) {
        LIST_ADD(*sentences,
                 keep_text(placement->policy == PIN_LIST ? "No thread was pinned to one of them%s."
                                                         : "Nothing was pinned%s.",
                           why_nothing_was_pinned(outcome)));
        return;
    }
    LIST_ADD(*sentences,
             keep_text("Pinned %s to %s%s.%s", count_of(report->cpus.count, "working thread"),
                       name_cpus(report->cpus.each, report->cpus.count),
                       report->cpus.count > 1 ? ", in the order of their creation" : "",
                       report->ever_pinned > report->cpus.count
                           ? keep_text(" Over the whole run, %zu threads held those places.",
                                       report->ever_pinned)
                           : ""));
    if (shares_cores_needlessly(placement, report))
        LIST_ADD(*sentences, "Some of them shared a core while another core had none, which can "
                             "slow them. --pin cores avoids that.");
}

static void describe_free_threads(text_list *sentences, const struct program_outcome *outcome)
{
    const struct pinning_report *report = &outcome->pinning;
    if (report->tally.most_unplaced > 0)
        LIST_ADD(*sentences, keep_text("Working threads outnumbered the CPUs, so up to %zu stayed "
                                       "free to move, and shared the pinned ones' CPUs.",
                                       report->tally.most_unplaced));
    if (report->tally.most_light > 0)
        LIST_ADD(*sentences, keep_text("%s stayed free to move.",
                                       count_of(report->tally.most_light, "lightly used thread")));
    if (report->cpus.count > 0 && outcome->preloads.threads_started > report->threads_seen)
        LIST_ADD(*sentences, "Some threads ended too soon to be pinned.");
    if (report->refusal)
        LIST_ADD(*sentences,
                 keep_text("Some threads could not be pinned: %s.", strerror(report->refusal)));
    if (report->left_to_another)
        LIST_ADD(*sentences,
                 keep_text("%s ran under another call of anonpram, which decides for such threads.",
                           count_of(report->left_to_another, "working thread")));
    if (report->self_bound)
        LIST_ADD(*sentences, keep_text("%s had been bound already, by the program or a wrapper. "
                                       "Such threads are left alone.",
                                       count_of(report->self_bound, "working thread")));
}

static void describe_checks(text_list *sentences, const struct pinning_report *report)
{
    const struct pin_tally *tally = &report->tally;
    const double wanted_ns = (double)(tally->pinned_running_ns + tally->pinned_queued_ns);
    if (tally->passed_over_a_place)
        LIST_ADD(*sentences, "A CPU was passed over, since another process or a bound thread "
                             "already kept it busy.");
    if (tally->moves + tally->lifts > 0)
        LIST_ADD(*sentences,
                 keep_text("Pinned threads waited for their CPUs while another CPU was idle. That "
                           "costs time, so their pins were %s.",
                           !tally->lifts   ? "moved"
                           : !tally->moves ? "lifted for a while"
                                           : "moved, or lifted for a while"));
    if ((double)tally->pinned_queued_ns > MUCH_QUEUEING * wanted_ns)
        LIST_ADD(*sentences,
                 keep_text("Pinned threads waited for their CPUs for %.0f%% of their time, since "
                           "other threads or other processes used them too.",
                           100 * (double)tally->pinned_queued_ns / wanted_ns));
    if (report->is_unchecked && report->cpus.count > 0)
        LIST_ADD(*sentences, "This kernel does not say how long threads wait for a CPU, so the "
                             "pins could not be checked for harm.");
}

static void describe_what_program_noticed(text_list *sentences,
                                          const struct program_outcome *outcome)
{
    const struct pinning_report *report = &outcome->pinning;
    if (report->widened)
        LIST_ADD(*sentences, keep_text("%s had inherited a pinned thread's one CPU, until that was "
                                       "noticed and undone.",
                                       count_of(report->widened, "new thread")));
    if (report->without_probe)
        LIST_ADD(*sentences,
                 keep_text("Our preloaded library did not reach %s. If such a thread counts its "
                           "CPUs, it finds one.",
                           count_of(report->without_probe, "pinned thread")));
    if (outcome->dropped_binding)
        LIST_ADD(*sentences,
                 keep_text("The program did not get %s, since --pin places its threads.",
                           outcome->dropped_binding));
}

static const char *describe_barrier(const struct program_outcome *outcome)
{
    const struct preload_report *report = &outcome->preloads;
    if (effects_why_no_barrier(outcome))
        return keep_text("Our barrier had no effect on the program: %s.",
                         effects_why_no_barrier(outcome));
    return keep_text(
        "Our barrier stood in for pthread_barrier_wait%s.%s",
        report->uses_openmp ? ", but not for OpenMP's barriers" : "",
        why_left_to_glibc(report)
            ? keep_text(" Some barriers went to the C library (%s).", why_left_to_glibc(report))
            : "");
}

static void describe_background(text_list *sentences, const struct program_setting *setting,
                                size_t processes)
{
    const bool is_confined = setting->pin && setting->placement->policy == PIN_LIST;
    LIST_ADD(*sentences,
             keep_text("%zu of its processes still ran in the background when it ended, and %s no "
                       "longer followed.%s",
                       processes, processes == 1 ? "is" : "are",
                       is_confined    ? " The list of CPUs still holds there."
                       : setting->pin ? " Any pins there were lifted."
                                      : ""));
}

void effects_describe(text_list *sentences, const struct program_setting *setting,
                      const struct program_outcome *outcome)
{
    if (setting->pin) {
        describe_places(sentences, setting->placement, outcome);
        describe_free_threads(sentences, outcome);
        describe_checks(sentences, &outcome->pinning);
        describe_what_program_noticed(sentences, outcome);
    }
    if (setting->uses_our_barrier)
        LIST_ADD(*sentences, describe_barrier(outcome));
    if (outcome->outliving > 0)
        describe_background(sentences, setting, outcome->outliving);
}
