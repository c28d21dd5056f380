/* anonpram check: searches for a run that breaks each algorithm, and reports what it found. */
#include "base/stop.h"
#include "cli/algorithms.h"
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/check/check_row.h"
#include "commands/check/search_job.h"
#include "commands/run/showing.h"
#include "results/kind.h"

#include <inttypes.h>

enum {
    DEFAULT_SECONDS = 10,
    LARGEST_N = 1 << 16
};

struct session {
    struct search_job job; /* first, so that a pointer to it is one to the session */
    struct variants variants;
    struct number_list sizes; /* empty for the usual ones */
    struct checks results;
};

static int compare_sizes(const void *a, const void *b)
{
    return compare_keys(a, b, 1);
}

static void choose_sizes(struct session *session, const struct arguments *arguments)
{
    struct number_list *sizes = &session->sizes;
    argument_list(arguments, "-n", 1, LARGEST_N, sizes);
    qsort(sizes->values, sizes->count, sizeof *sizes->values, compare_sizes);
}

static void plan_search(const struct session *session, const pram_naming_options *variant,
                        struct naming_plan *plan, struct search *search)
{
    *search = (struct search){session->results.seed, session->results.budget,
                              .replays = session->results.replayed};
    pram_error error;
    insist(search_plan(search, variant, &session->sizes, plan, &error), &error);
}

static void report_progress(const struct search_job *job, double share, uint64_t n)
{
    const struct session *session = (const struct session *)job;
    show_progress(((double)session->results.checks.count + share) / (double)session->variants.count,
                  "%s, n = %" PRIu64, job->plan->algorithm->name, max_u64(n, 1));
}

static void refuse_wrong_replay(const struct session *session, const struct arguments *arguments)
{
    if (session->results.replayed && (session->variants.count != 1 || session->sizes.count != 1 ||
                                      !argument_text(arguments, "--seed")))
        refuse("--replay makes one run: give one algorithm, one n and that run's --seed");
    if (argument_text(arguments, "--trace") && session->variants.count != 1)
        refuse("--trace records one run: give one algorithm");
}

/* False if it was stopped, or failed and has said why. */
static bool check_variant(struct session *session, const pram_naming_options *variant,
                          struct showing *showing)
{
    static struct search search;
    struct naming_plan plan;
    plan_search(session, variant, &plan, &search);
    session->job =
        (struct search_job){&plan, showing->explanation, showing->trace, report_progress};
    pram_error error;
    const pram_status status = search_in_subprocess(&session->job, &search, &error);
    if (status != PRAM_OK) {
        if (status != PRAM_ERROR_CANCELLED)
            say_error("%s: %s", plan.algorithm->name, error.message);
        return false;
    }
    const struct check_row row = check_row_of(&plan, &search);
    if (!row.broken && !search.replays && row.cut_off == row.runs) {
        say_error("%s: every run grew too large and was cut off, so nothing was checked: give a "
                  "smaller -n",
                  plan.algorithm->name);
        return false;
    }
    if (search.has_ended_process && (showing->explanation || showing->trace))
        say_note("a run that ends its process leaves no explanation or trace");
    if (row.n)
        showing_end_explanation(showing);
    showing_set_title(showing, &row.variant, row.n, row.seed);
    LIST_ADD(session->results.checks, row);
    return true;
}

static int check(const struct arguments *arguments)
{
    static struct session session;
    struct checks *results = &session.results;
    *results = (struct checks){RESULT_SCHEMA, .complete = true, .seed = argument_seed(arguments, 1),
                               .budget = argument_seconds(arguments, "--budget", 1e-3,
                                                          LIMIT_TIMEOUT_SECONDS, DEFAULT_SECONDS),
                               .replayed = argument_text(arguments, "--replay") != NULL};
    choose_sizes(&session, arguments);
    argument_variants(arguments, true, &session.variants);
    refuse_wrong_replay(&session, arguments);
    FOR_EACH (variant, session.variants) {
        static struct search unused;
        plan_search(&session, variant, &(struct naming_plan){0}, &unused);
    }
    struct output output;
    const enum format format = argument_plain_output(arguments, &output);
    struct showing showing;
    showing_open(&showing, arguments, &output, format);
    stop_catch_signals();
    results->context.command = check_kind.name;
    if (format == FORMAT_JSON)
        context_describe(&results->context);
    FOR_EACH (variant, session.variants)
        results->complete = results->complete && check_variant(&session, variant, &showing);
    hide_progress();
    bool is_written = showing_finish(&showing);
    is_written &= result_write(&check_kind, results, &output, format) == EXIT_RAN;
    return is_written && results->complete && checks_count_broken(results) == 0 ? EXIT_RAN
                                                                                : EXIT_FAILED;
}

const struct command check_command = {
    .name = "check",
    .operands = "ALGORITHM|FILE.c|FILE.so|all|ours...",
    .purpose = "Try to break algorithms, with hostile draws and hostile winners",
    .options =
        (const struct option[]){
            {"-n", "N[,N...]", "the sizes to try; default: 1 to 33, and 14 more up to 1025"},
            {"--budget", "TIME", "how long to try each algorithm; default 10s"},
            {"--seed", "S", "default: drawn, and printed"},
            PARAMETER_OPTIONS,
            {"--replay", NULL, "make only the run of that -n and --seed, as a failure gives them"},
            {"--explain", NULL, "tell the rounds around the cause of a failure"},
            {"--trace", "FILE", "write those rounds as Trace Event JSON, which Perfetto opens"},
            OUTPUT_OPTIONS,
            {0}},
    .examples = "  anonpram check common-unbounded-lv --budget 0.2s\n"
                "  anonpram check arbitrary-bounded-mc -n 2,3 --budget 0.2s\n"
                "  anonpram check arbitrary-bounded-lv -n 2 --seed 9 --replay --explain\n",
    .most_operands = MOST_VARIANTS,
    .run = check,
};
