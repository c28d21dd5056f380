#include "program/effects.h"

#include <string.h>

const char *effects_why_no_probe(const struct program_outcome *outcome)
{
    if (outcome->ledger->processes > 0)
        return NULL;
    return outcome->obstacle
               ? keep_text("it %s, so no library can be preloaded into it", outcome->obstacle)
               : "it did not load the preloaded library, or could not open /proc";
}

const char *effects_why_no_barrier(const struct program_outcome *outcome)
{
    if (effects_why_no_probe(outcome))
        return effects_why_no_probe(outcome);
    if (program_saw(outcome, SIGHT_SERVABLE_BARRIER))
        return NULL;
    if (program_saw(outcome, SIGHT_PTHREAD_BARRIER))
        return "none of its pthread barriers lasted more than 32 episodes, which glibc serves";
    if (program_saw(outcome, SIGHT_SHARED_BARRIER))
        return "its pthread barriers are shared between processes, and those stay with glibc";
    if (program_saw(outcome, SIGHT_LIBGOMP) || program_saw(outcome, SIGHT_LLVM_OPENMP))
        return "it uses OpenMP's barriers, and ours replaces only pthread_barrier_wait";
    return "it was not seen to make a pthread barrier, and ours cannot replace std::barrier, a "
           "hand-made one, or one in a static program that it starts";
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static void describe_places(text_list *sentences, const struct program_setting *setting,
                            size_t pinned)
{
    const struct placement *placement = setting->placement;
    char cpus[200];
    cpu_list_format(placement->cpus, placement_cpus_used(placement, pinned), cpus, sizeof cpus);
    LIST_ADD(*sentences,
             keep_text("Pinned %zu working thread%s to CPU%s %s, in the order of their creation%s.",
                       pinned, plural(pinned), plural(placement_cpus_used(placement, pinned)), cpus,
                       pinned > placement->cpu_count
                           ? ". They outnumber those CPUs, and so share them"
                           : ""));
}

static void describe_pinning(text_list *sentences, const struct program_setting *setting,
                             const struct program_outcome *outcome)
{
    const struct pinning_report *report = &outcome->pinning;
    const uint64_t started = outcome->ledger->threads_started;
    if (report->most_pinned > 0)
        describe_places(sentences, setting, report->most_pinned);
    else if (report->is_blind)
        LIST_ADD(*sentences, "Nothing was pinned, since /proc did not show the program's threads.");
    else if (report->most_working == 0)
        LIST_ADD(*sentences,
                 started > 0 || report->threads_seen > 1
                     ? "Nothing was pinned, since no two threads worked at once for 20 ms or more."
                     : "Nothing was pinned, since the program had only one thread.");
    if (report->most_pinned > 0 && started > report->threads_seen)
        LIST_ADD(*sentences, "Some threads ended too soon to be pinned.");
    if (report->refusal)
        LIST_ADD(*sentences,
                 keep_text("Some threads could not be pinned: %s.", strerror(report->refusal)));
    if (report->self_bound)
        LIST_ADD(
            *sentences,
            keep_text(
                "The program had bound %zu working thread%s itself, and those were left alone.",
                report->self_bound, plural(report->self_bound)));
    if (report->widened)
        LIST_ADD(*sentences, keep_text("%zu new thread%s or child process%s had inherited a pinned "
                                       "thread's one CPU, until that was noticed and undone.",
                                       report->widened, plural(report->widened),
                                       report->widened == 1 ? "" : "es"));
    if (outcome->dropped_binding)
        LIST_ADD(*sentences, keep_text("The program did not get %s, since --pin takes its place.",
                                       outcome->dropped_binding));
}

void effects_describe(text_list *sentences, const struct program_setting *setting,
                      const struct program_outcome *outcome)
{
    if (setting->pin)
        describe_pinning(sentences, setting, outcome);
    if (!setting->uses_our_barrier)
        return;
    const char *why = effects_why_no_barrier(outcome);
    LIST_ADD(*sentences,
             why ? keep_text("Our barrier had no effect on the program: %s.", why)
             : program_saw(outcome, SIGHT_LIBGOMP) || program_saw(outcome, SIGHT_LLVM_OPENMP)
                 ? "Our barrier stood in for pthread_barrier_wait, but not for OpenMP's barriers."
                 : "Our barrier stood in for pthread_barrier_wait.");
}
