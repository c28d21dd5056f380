#include "commands/check/search_job.h"

#include "subprocess/hosting.h"
#include "subprocess/transcripts.h"

#include <math.h>

struct assignment {
    struct naming_plan plan;
    struct search search;
    struct transcripts transcripts;
};

static void serve(struct subprocess *self)
{
    struct assignment *assignment = (void *)self->board->shared;
    struct naming_plan plan = assignment->plan;
    if (hosted_algorithm())
        plan.algorithm = hosted_algorithm();
    struct transcriber transcriber;
    transcriber_begin(&transcriber, &assignment->transcripts);
    search_run(&assignment->search, &self->board->checker, &plan,
               transcriber.streams[TRANSCRIPT_EXPLANATION], transcriber.streams[TRANSCRIPT_TRACE]);
    transcriber_answer(&transcriber, self);
    subprocess_await_request(self);
}

const struct subprocess_task search_task = {"hunt", serve};

struct watcher {
    const struct search_job *job;
    const struct search *shared;
    double seconds;
    uint64_t start_ns;
};

static bool report_progress(void *context)
{
    const struct watcher *watcher = context;
    const double share = (double)(os_now_ns() - watcher->start_ns) * 1e-9 / watcher->seconds;
    watcher->job->on_progress(watcher->job, fmin(share, 1), watcher->shared->current_n);
    return true;
}

/* The user's code could write the shared memory, so nothing in it is taken on trust. */
static void take_results(struct search *search, const struct search *shared)
{
    memcpy(search->grounds, shared->grounds, sizeof search->grounds);
    search->found = shared->found;
    search->anonymity_tests = shared->anonymity_tests;
    search->found.flaw = (enum flaw)min_u64(search->found.flaw, FLAW_CRASH);
    search->found.what[sizeof search->found.what - 1] = '\0';
    error_describe(&search->shortage, "%.511s", shared->shortage.message);
}

pram_status search_in_subprocess(const struct search_job *job, struct search *search,
                                 pram_error *error)
{
    const struct user_file *file = user_file_of(job->plan->algorithm);
    struct subprocess subprocess;
    struct assignment *assignment =
        subprocess_open(&subprocess, file ? &file->object : NULL, sizeof *assignment, error);
    if (!assignment) {
        subprocess_close(&subprocess);
        return PRAM_ERROR_RESOURCES;
    }
    FILE *const streams[TRANSCRIPT_COUNT] = {job->explanation, job->trace};
    *assignment = (struct assignment){*job->plan, *search, transcripts_for(streams)};
    struct watcher watcher = {job, &assignment->search, search->seconds, os_now_ns()};
    pram_status status = subprocess_ask(&subprocess, &search_task, error);
    if (status == PRAM_OK)
        status = subprocess_await(&subprocess, report_progress, &watcher, error);
    take_results(search, &assignment->search);
    if (status == PRAM_OK) {
        transcripts_receive(&assignment->transcripts, &subprocess, streams);
        /* A fault after the last run belongs to no run, and must not hide what one has found. */
        status = subprocess_dismiss(&subprocess, error);
        status = search->found.flaw ? PRAM_OK : status;
    } else if ((status == PRAM_ERROR_PROGRAM || status == PRAM_ERROR_TIMEOUT) &&
               assignment->search.current_n) {
        /* An ending from outside is no finding, and nor is one before the first run. */
        search->has_ended_process = true;
        search->found = (struct adversarial_run){
            assignment->search.current_n, assignment->search.current_seed,
            .flaw = status == PRAM_ERROR_TIMEOUT ? FLAW_NO_END : FLAW_CRASH};
        adversarial_run_add_words(&search->found, "%s.", error->message);
        status = PRAM_OK;
    }
    if (status == PRAM_ERROR_RESOURCES)
        error_append(error, ". That says nothing of the algorithm, whose check is unfinished");
    subprocess_close(&subprocess);
    if (status == PRAM_OK && *search->shortage.message && !search->found.flaw)
        return FAIL(error, PRAM_ERROR_RESOURCES, "%s", search->shortage.message);
    return status;
}

/* Beyond the small ones, sizes lie on both sides of powers of two, where rounding changes. */
static struct number_list usual_sizes(void)
{
    enum {
        EVERY_N_UP_TO = 33
    };
    static const uint64_t larger[] = {47,  48,  63,  64,  65,  100, 127,
                                      128, 129, 255, 256, 257, 513, 1025};
    struct number_list sizes = {.count = EVERY_N_UP_TO + COUNT_OF(larger)};
    for (size_t at = 0; at < sizes.count; at++)
        sizes.values[at] = at < EVERY_N_UP_TO ? at + 1 : larger[at - EVERY_N_UP_TO];
    return sizes;
}

pram_status search_plan(struct search *search, const pram_naming_options *variant,
                        const struct number_list *sizes, struct naming_plan *plan,
                        pram_error *error)
{
    const struct number_list tried = sizes->count > 0 ? *sizes : usual_sizes();
    pram_status status = PRAM_OK;
    for (size_t i = 0; i < tried.count; i++) {
        struct naming_plan at_n;
        status = naming_plan(variant, tried.values[i], &at_n, error);
        if (status == PRAM_OK) {
            *plan = at_n;
            search->grounds[search->ground_count++].n = tried.values[i];
        } else if (sizes->count > 0) {
            return status;
        }
    }
    return search->ground_count > 0 ? PRAM_OK : status;
}
