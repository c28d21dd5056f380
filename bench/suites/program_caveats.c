#include "bench/suites/program_caveats.h"

#include <math.h>

#define FAR_SHORTER 3         /* times */
#define LEAST_SHORTENING 0.03 /* seconds */
#define HARDLY_COMPUTES 0.1   /* of a run's time is CPU time */
#define NOTABLE_SPEEDUP 1.2

#define MISSED_INPUT                                                                               \
    "the program did not get the standard input that was given to anonpram. --input FILE gives "   \
    "every run a file, and --input null none"

/* A library's own variable goes before OMP_NUM_THREADS. */
static const char *find_thread_override(first_runs firsts)
{
    static const char *const overriding[] = {"OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS",
                                             "GOTO_NUM_THREADS", "MKL_NUM_THREADS", NULL};
    if (firsts.count < 2 || job_names_threads())
        return NULL;
    return job_sets_variable("OMP_NUM_THREADS") ? "the command's own OMP_NUM_THREADS"
                                                : job_find_variable(overriding);
}

text_list caveats_before_timing(first_runs firsts)
{
    text_list caveats = {0};
    if (job_misses_input())
        LIST_ADD(caveats, MISSED_INPUT);
    size_t outliving = 0;
    FOR_EACH (first, firsts)
        outliving = max_u64(outliving, first->outcome.outliving);
    if (outliving > 0)
        LIST_ADD(caveats,
                 keep_text("%zu of its processes still ran in the background when it ended. Such "
                           "work is not timed, and is killed: make the program wait for it",
                           outliving));
    return caveats;
}

/* A first run that only found its files uncached has used as much CPU time as the later ones. */
static const char *compare_with_first(const struct first_run *first, bench_rows summaries)
{
    double seconds = 0;
    double cpu_seconds = 0;
    FOR_EACH (row, summaries) {
        if (first->threads && row->labels.threads != first->threads)
            continue;
        seconds =
            fmax(seconds, 1e-9 * (row->cut_off ? row->real_time_at_least : row->figures.real_time));
        cpu_seconds = fmax(cpu_seconds, 1e-9 * row->figures.cpu_time);
    }
    const struct program_outcome *outcome = &first->outcome;
    const bool did_less = FAR_SHORTER * cpu_seconds < outcome->cpu_seconds ||
                          outcome->cpu_seconds < HARDLY_COMPUTES * outcome->seconds;
    if (seconds <= 0 || FAR_SHORTER * seconds > outcome->seconds ||
        outcome->seconds - seconds < LEAST_SHORTENING || !did_less)
        return NULL;
    return keep_text(
        "the timed runs were far shorter than the first run: %s, against %s. They may have found "
        "their work done, or a pipe drained. --prepare can undo the work before each run",
        format_seconds(seconds).text, format_seconds(outcome->seconds).text);
}

static bool seems_to_ignore_threads(first_runs firsts, bench_rows summaries)
{
    const struct program_outcome *fewest = &firsts.each[0].outcome;
    const struct program_outcome *most = &firsts.each[firsts.count - 1].outcome;
    bool differs =
        firsts.count < 2 ||
        most->pinning.tally.most_working > max_u64(1, fewest->pinning.tally.most_working) ||
        most->preloads.threads_started > fewest->preloads.threads_started ||
        most->preloads.processes > fewest->preloads.processes;
    FOR_EACH (row, summaries) {
        const struct scaling *scaling = &row->scaling;
        const bool may_be_chance = scaling->speedup_low <= 1 && scaling->speedup_high >= 1;
        differs |= row_has_scaling(row) && !may_be_chance &&
                   fabs(log(scaling->speedup)) > log(NOTABLE_SPEEDUP);
    }
    return !differs;
}

void caveats_add_from_times(text_list *caveats, first_runs firsts, bench_rows summaries)
{
    /* A slow writer may have filled the pipe only by now. */
    if (job_misses_input() && !(caveats->count > 0 && is_same_text(caveats->each[0], MISSED_INPUT)))
        LIST_ADD(*caveats, MISSED_INPUT);
    const char *shorter = NULL;
    FOR_EACH (first, firsts)
        shorter = shorter ? shorter : compare_with_first(first, summaries);
    if (shorter)
        LIST_ADD(*caveats, shorter);
    if (shorter || !seems_to_ignore_threads(firsts, summaries))
        return;
    const char *override = find_thread_override(firsts);
    LIST_ADD(*caveats,
             keep_text("the number of threads seems not to reach the program: it started no more "
                       "of them at a higher -n, and took about as long. %s",
                       override              ? keep_text("%s may override it", override)
                       : job_names_threads() ? "Its input may be too small to share out"
                                             : "Put {n} where its arguments give that number"));
}
