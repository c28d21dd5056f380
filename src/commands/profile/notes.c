#include "commands/profile/notes.h"

#include "commands/profile/source_lines.h"
#include "program/effects.h"
#include "program/program_text.h"

#include <math.h>
#include <sys/resource.h>

#define WORTH_A_NOTE 0.1 /* of the CPU time */
#define LEAST_SECONDS                                                                              \
    0.03 /* below which a difference between two CPU times is the kernel's rounding */

static void note_sights(struct profile *profile, const struct ledger *ledger)
{
    static const char *const notes[SIGHTS_END] = {
        [SIGHT_TASKS] = "It has OpenMP tasks. A thread that spins at a taskwait counts as working.",
        [SIGHT_NESTED_REGION] = "It has nested parallel regions, whose barriers cannot be seen.",
        [SIGHT_MPI] =
            "It uses MPI, whose waits cannot be seen: a rank that spins in one counts as working.",
        [SIGHT_UNFOLLOWED_BARRIER] =
            "Some of its barriers could not be followed, so all waiting there counts as imbalance.",
        [SIGHT_TOO_MANY_THREADS] =
            "It had over 4,096 threads at once, and the waits of the further ones cannot be seen.",
        [SIGHT_TOO_MANY_SITES] =
            "It reached its waits in over 2,048 ways, and the further ones are named less exactly.",
        [SIGHT_TOO_MANY_CELLS] =
            "It had over 65,535 pairs of a thread and a place, so further waits cannot be seen.",
        [SIGHT_TOO_MANY_OBJECTS] =
            "It waited in over 1,024 executables and libraries, so further ones have no names.",
        [SIGHT_TOO_MANY_TASK_KINDS] =
            "It has over 256 task constructs, and the further ones count as waiting at a barrier."};
    if (ledger_saw(ledger, SIGHT_LLVM_OPENMP) && !ledger_saw(ledger, SIGHT_OMPT))
        LIST_ADD(profile->notes,
                 "It uses LLVM's OpenMP runtime, which did not take us as its tool. "
                 "Its barriers cannot be seen, and a thread that spins at one counts as working.");
    for (enum sight sight = 0; sight < SIGHTS_END; sight++)
        if (notes[sight] && ledger_saw(ledger, sight))
            LIST_ADD(profile->notes, notes[sight]);
}

static void note_unprofiled(struct profile *profile, const struct evidence *evidence,
                            const struct program_outcome *outcome)
{
    if (!evidence->ledger)
        return;
    if (evidence->ledger->processes == 0 && outcome->preloads.obstacle)
        LIST_ADD(profile->notes,
                 keep_text("Its waits cannot be seen: %s.", effects_why_no_preload(outcome)));
    else if (evidence->ledger->processes == 0 ||
             evidence->unprofiled > fmax(LEAST_SECONDS, WORTH_A_NOTE * evidence->running))
        LIST_ADD(profile->notes,
                 keep_text("Waits cannot be seen in %s, which our preloaded library did not reach. "
                           "The cause may be a static program, Valgrind, or a wrapper that changes "
                           "the user, a namespace or the environment.",
                           isnan(profile->lock_seconds)
                               ? "its processes"
                               : keep_text("the processes with %.0f%% of its CPU time",
                                           100 * evidence->unprofiled / evidence->running)));
}

static void note_kernels_gaps(struct profile *profile, const struct evidence *evidence)
{
    const struct bookkeeper *books = evidence->books;
    const double unseen = profile->cpu_seconds - evidence->running;
    if (books->is_blind)
        LIST_ADD(profile->notes, "/proc does not show the program's threads, so a thread in no "
                                 "known wait counts as running.");
    else if (!books->has_queue_times)
        LIST_ADD(
            profile->notes,
            "This kernel does not say how long threads wait for a CPU, so that counts as sleep.");
    if (!books->is_blind && unseen > LEAST_SECONDS && unseen > WORTH_A_NOTE * profile->cpu_seconds)
        LIST_ADD(profile->notes, keep_text("Threads or processes that ended too soon to be listed "
                                           "used %.0f%% of the CPU time. The shares include them.",
                                           100 * unseen / profile->cpu_seconds));
    if (books->cpus_stolen > LEAST_SECONDS &&
        books->cpus_stolen > WORTH_A_NOTE * profile->cpu_seconds)
        LIST_ADD(profile->notes,
                 keep_text("The hypervisor took the CPUs away for %s. The shares count that as "
                           "queued, and a thread's own times as asleep.",
                           format_seconds(books->cpus_stolen).text));
}

static void note_naming_gaps(struct profile *profile, struct naming_gaps gaps)
{
    if (gaps.has_changed_file)
        LIST_ADD(profile->notes, "Some of its files were changed or removed while it ran, so their "
                                 "code is named by offsets.");
    if (gaps.lacks_lines)
        LIST_ADD(
            profile->notes,
            source_lines_are_available()
                ? "For source lines, compile the program with -g, or install its debugging symbols."
                : "For source lines, install libdw (Debian's libdw1).");
}

void notes_add(struct profile *profile, const struct evidence *evidence,
               const struct program_setting *setting, const struct program_outcome *outcome)
{
    const char *failure = program_describe_failure(setting, outcome);
    if (failure)
        LIST_ADD(profile->notes, keep_text("%s. This is its profile up to then.", failure));
    struct rlimit address_space;
    if (failure && evidence->ledger && getrlimit(RLIMIT_AS, &address_space) == 0 &&
        address_space.rlim_cur != RLIM_INFINITY)
        LIST_ADD(profile->notes, keep_text("Profiling takes %zu MiB of what ulimit -v allows it.",
                                           (sizeof *evidence->ledger >> 20) + 1));
    effects_describe(&profile->notes, setting, outcome);
    note_unprofiled(profile, evidence, outcome);
    note_kernels_gaps(profile, evidence);
    if (evidence->ledger)
        note_sights(profile, evidence->ledger);
    note_naming_gaps(profile, evidence->gaps);
}
