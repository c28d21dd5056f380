#include "commands/compare/soundness.h"

#include "cli/message.h"
#include "commands/check/check_row.h"
#include "commands/check/search_job.h"
#include "measure/series.h"

#include <inttypes.h>

enum {
    FEWEST_SEEDS = 3,
    MOST_SEEDS = 100,
    PROCESSORS_COUNTED = 8192, /* over all seeds, so that counting stays brief */
    SMALL_N = 16               /* at which errors are counted too, where the seeds are few */
};

/* Says the failure, if there is one, and keeps it for the result. True if there is none. */
static bool note_failure(struct changes *changes, const char *failure)
{
    if (failure)
        LIST_ADD(changes->failures, keep_text("%s", failure));
    return say_if_failed(failure);
}

/* A fault that leaves the times valid fails a gate. Any other call only warns of it. */
static bool note_fault(struct changes *changes, const char *fault)
{
    if (changes->is_gate)
        return note_failure(changes, fault);
    changes_warn(changes, fault);
    return true;
}

static void report_progress(const struct search_job *job, double share, uint64_t n)
{
    show_progress(share, "checking %s, n = %" PRIu64, job->plan->algorithm->name, max_u64(n, 1));
}

bool soundness_search(struct changes *changes, const struct timed_row *row, double seconds)
{
    static struct search search;
    search = (struct search){.seed = 1, .seconds = seconds};
    struct naming_plan plan;
    pram_error error;
    pram_status status =
        search_plan(&search, &row->naming, &(struct number_list){0}, &plan, &error);
    if (status == PRAM_OK)
        status = search_in_subprocess(&(struct search_job){&plan, .on_progress = report_progress},
                                      &search, &error);
    if (status == PRAM_ERROR_CANCELLED)
        return false;
    const char *file = row->file->object.name;
    if (status != PRAM_OK)
        return note_fault(changes, keep_text("%s could not be checked: %s", file, error.message));
    const struct check_row found = check_row_of(&plan, &search);
    return !found.broken ||
           note_fault(changes, keep_text("%s is BROKEN at n = %" PRIu64 ": %s This replays it: %s",
                                         file, found.n, found.what, found.replay));
}

struct counts {
    double rounds;
    double reads;
    uint64_t duplicates;
};

static bool add_trial(void *context, const struct trial *trial)
{
    struct counts *counts = context;
    counts->rounds += (double)trial->result.rounds;
    counts->reads += (double)trial->result.reads;
    counts->duplicates += trial_is_unlucky(trial);
    return true;
}

/* A seed fixes the counts on either engine, and fibers are the quicker. */
static bool count(struct changes *changes, const struct timed_row *row, uint64_t n, uint64_t seeds,
                  struct counts *counts)
{
    struct naming_plan plan;
    /* The timed sizes have been planned already, and the parameters may rule out any other. */
    if (naming_plan(&row->naming, n, &plan, NULL) != PRAM_OK)
        return true;
    const pram_machine_options shape = {
        .size = sizeof shape, .processors = n, .engine = PRAM_ENGINE_FIBERS};
    struct series *series = series_create(&shape, row->file, seeds, true);
    const struct series_outcome outcome = series_run(
        series, &(struct series_request){
                    &plan,
                    {.size = sizeof(pram_run_options), .seed = 1, .check = row->is_checked},
                    .count = seeds,
                    .stride = 1,
                    .take = add_trial,
                    .context = counts});
    const bool is_sound = note_failure(changes, outcome.failure);
    return note_failure(changes, series_destroy(series)) && is_sound && outcome.is_complete;
}

static bool count_both(struct changes *changes, const struct timed_row pair[2], uint64_t n,
                       uint64_t seeds, struct counts counts[2])
{
    if (!count(changes, &pair[0], n, seeds, &counts[0]) ||
        !count(changes, &pair[1], n, seeds, &counts[1]))
        return false;
    if (counts[1].duplicates <= counts[0].duplicates)
        return true;
    const char *finding = keep_text(
        "%s at n = %" PRIu64 " %s for %" PRIu64 " of %" PRIu64 " seeds, and %s for %" PRIu64,
        changes->new_file, n, erred_in_words(algorithm_has_judge(pair->naming.descriptor)),
        counts[1].duplicates, seeds, changes->old_file, counts[0].duplicates);
    if (errs_more_often((struct error_count){counts[0].duplicates, seeds},
                        (struct error_count){counts[1].duplicates, seeds}))
        return note_fault(changes, finding);
    changes_warn(changes, finding);
    return true;
}

bool soundness_count(struct changes *changes, struct change *change, const struct timed_row pair[2])
{
    const uint64_t seeds =
        max_u64(FEWEST_SEEDS, min_u64(MOST_SEEDS, PROCESSORS_COUNTED / pair->threads));
    struct counts counts[2] = {0};
    if (!count_both(changes, pair, pair->threads, seeds, counts))
        return false;
    change->seeds = seeds;
    change->old_rounds = counts[0].rounds / (double)seeds;
    change->new_rounds = counts[1].rounds / (double)seeds;
    change->old_reads = counts[0].reads / (double)seeds;
    change->new_reads = counts[1].reads / (double)seeds;
    return seeds == MOST_SEEDS ||
           count_both(changes, pair, SMALL_N, MOST_SEEDS, (struct counts[2]){0});
}
