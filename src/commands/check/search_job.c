#include "commands/check/search_job.h"

#include "subprocess/hosting.h"
#include "subprocess/transcripts.h"

#include <math.h>

struct commission {
    struct naming_plan plan;
    struct search search;
    struct transcripts transcripts;
};

static void serve(struct subprocess *self)
{
    struct commission *commission = (void *)self->board->shared;
    struct naming_plan plan = commission->plan;
    if (hosted_algorithm())
        plan.algorithm = hosted_algorithm();
    struct transcriber transcriber;
    transcriber_begin(&transcriber, &commission->transcripts);
    search_run(&commission->search, &self->board->checker, &plan,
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
    search->found.flaw = (enum flaw)min_u64(search->found.flaw, FLAW_CRASH);
    search->found.what[sizeof search->found.what - 1] = '\0';
    error_describe(&search->shortage, "%.511s", shared->shortage.message);
}

pram_status search_in_subprocess(const struct search_job *job, struct search *search,
                                 pram_error *error)
{
    const struct user_file *file = user_file_of(job->plan->algorithm);
    struct subprocess subprocess;
    struct commission *commission =
        subprocess_open(&subprocess, file ? &file->object : NULL, sizeof *commission, error);
    if (!commission) {
        subprocess_close(&subprocess);
        return PRAM_ERROR_RESOURCES;
    }
    FILE *const streams[TRANSCRIPT_COUNT] = {job->explanation, job->trace};
    *commission = (struct commission){*job->plan, *search, transcripts_for(streams)};
    struct watcher watcher = {job, &commission->search, search->seconds, os_now_ns()};
    pram_status status = subprocess_ask(&subprocess, &search_task, error);
    if (status == PRAM_OK)
        status = subprocess_await(&subprocess, report_progress, &watcher, error);
    take_results(search, &commission->search);
    if (status == PRAM_OK) {
        transcripts_receive(&commission->transcripts, &subprocess, streams);
        status = subprocess_dismiss(&subprocess, error);
    }
    if (status == PRAM_ERROR_PROGRAM && commission->search.current_n) {
        search->found = (struct adversarial_run){
            commission->search.current_n, commission->search.current_seed, .flaw = FLAW_CRASH};
        adversarial_run_add_words(&search->found, "%s.", error->message);
        status = PRAM_OK;
    }
    subprocess_close(&subprocess);
    if (status == PRAM_OK && *search->shortage.message && !search->found.flaw)
        return FAIL(error, PRAM_ERROR_RESOURCES, "%s", search->shortage.message);
    return status;
}
