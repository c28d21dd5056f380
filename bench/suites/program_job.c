#include "bench/suites/program_job.h"

#include "base/format_number.h"
#include "base/stop.h"
#include "cli/message.h"
#include "measure/program_reading.h"
#include "program/inheritance.h"
#include "program/program.h"
#include "program/program_text.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#define PLACEHOLDER "{n}"
#define LEAST_PATIENCE 2 /* seconds, before a first run that has no limit is remarked on */
#define MOST_PATIENCE 15

static struct program_setting job;
static bool has_chosen_input;

/* --prepare may make the file, and with {n} it has several names. Either is found out in its run.
 */
static void check_input(const char *name, bool may_come_later)
{
    struct stat about;
    if (stat(name, &about) != 0 || access(name, R_OK) != 0) {
        if (!(may_come_later && errno == ENOENT))
            refuse("--input: cannot read '%s': %s", name, strerror(errno));
    } else if (S_ISDIR(about.st_mode)) {
        refuse("--input: '%s' is a folder", name);
    } else if (S_ISFIFO(about.st_mode) || S_ISSOCK(about.st_mode)) {
        refuse("--input: '%s' is a pipe, which only the first run could read: save it to a file",
               name);
    }
}

void job_read_options(const struct arguments *arguments)
{
    const char *input = argument_text(arguments, "--input");
    has_chosen_input = input;
    job = (struct program_setting){
        arguments->program, .input = input && strcmp(input, "null") != 0 ? input : NULL,
        .prepare = argument_text(arguments, "--prepare"),
        .timeout = argument_seconds(arguments, "--timeout", 1e-3, LIMIT_TIMEOUT_SECONDS, 0)};
    for (char *const *word = job.words; *word; word++)
        refuse_to_overwrite(arguments, *word);
    if (!job.input)
        return;
    refuse_to_overwrite(arguments, job.input);
    check_input(job.input,
                job.prepare || (argument_text(arguments, "-n") && strstr(job.input, PLACEHOLDER)));
}

static const char *fill_in(const char *text, uint64_t threads)
{
    if (!text || !threads)
        return text;
    struct buffer filled = {0};
    for (const char *found; (found = strstr(text, PLACEHOLDER)); text = found + strlen(PLACEHOLDER))
        buffer_print(&filled, "%.*s%" PRIu64, (int)(found - text), text, threads);
    buffer_print(&filled, "%s", text);
    return buffer_keep(&filled);
}

struct program_setting job_setting(uint64_t threads)
{
    size_t count = 0;
    while (job.words[count])
        count++;
    char **words = allocate_for_good((count + 1) * sizeof *words);
    for (size_t i = 0; i <= count; i++)
        words[i] = (char *)fill_in(job.words[i], threads);
    return (struct program_setting){words, .threads = threads, .input = fill_in(job.input, threads),
                                    .prepare = fill_in(job.prepare, threads),
                                    .timeout = job.timeout};
}

static bool has_in_a_word(const char *text)
{
    for (char *const *word = job.words; *word; word++)
        if (strstr(*word, text))
            return true;
    return false;
}

bool job_names_threads(void)
{
    return has_in_a_word(PLACEHOLDER) || (job.input && strstr(job.input, PLACEHOLDER)) ||
           (job.prepare && strstr(job.prepare, PLACEHOLDER));
}

bool job_sets_variable(const char *name)
{
    return has_in_a_word(keep_text("%s=", name));
}

const char *job_find_variable(const char *const *names)
{
    text_list environment = inheritance_environment();
    for (; *names && !job_sets_variable(*names); names++) {
        const char *value = environment_get(environment, *names);
        if (value && *value)
            break;
    }
    free(environment.each);
    return *names;
}

/* A CI job's standard input is often a pipe that nobody writes to, so only waiting bytes count. */
bool job_misses_input(void)
{
    int waiting = 0;
    return !has_chosen_input && !isatty(STDIN_FILENO) &&
           ioctl(STDIN_FILENO, FIONREAD, &waiting) == 0 && waiting != 0;
}

struct first_watch {
    uint64_t start_ns;
    double patience;
};

static void watch_first_run(void *context)
{
    struct first_watch *watch = context;
    const double seconds = 1e-9 * (double)(os_now_ns() - watch->start_ns);
    show_progress(job.timeout > 0 ? fmin(0.99, seconds / job.timeout) : 0,
                  "a first run, for %s so far", format_duration(seconds).text);
    if (job.timeout > 0 || seconds < watch->patience)
        return;
    say_warning("the first run has not ended after %s. It has no limit, whatever the budget: "
                "--timeout sets one",
                format_duration(seconds).text);
    watch->patience = INFINITY;
}

/* Returns how it failed, or NULL. */
static const char *run_once(const struct program_setting *setting, double budget,
                            struct program_outcome *outcome)
{
    struct first_watch watch = {os_now_ns(), budget > 0
                                                 ? fmin(MOST_PATIENCE, fmax(LEAST_PATIENCE, budget))
                                                 : MOST_PATIENCE};
    pram_error error;
    insist(program_prepare(setting, watch_first_run, &watch, &error), &error);
    watch.start_ns = os_now_ns();
    insist(program_run(
               setting,
               &(struct timing_rules){job.timeout, watch_first_run, &watch, STRAYS_ARE_COUNTED},
               outcome, &error),
           &error);
    if (stop_is_wanted())
        exit(end_if_stopped(EXIT_FAILED));
    const char *failure =
        outcome->was_cut_off
            ? keep_text("'%s' did not end within the --timeout of %s, and was killed",
                        setting->words[0], format_seconds(job.timeout).text)
            : program_describe_failure(setting, outcome);
    program_outcome_free(outcome);
    outcome->pinning.cpus.each = NULL;
    return failure;
}

struct first_run job_run_first(uint64_t threads, double budget)
{
    struct first_run first = {.threads = threads};
    struct program_setting setting = job_setting(threads);
    const struct placement unpinned = {.policy = PIN_NONE};
    setting.placement = &unpinned;
    setting.uses_our_barrier = true;
    const char *failure = run_once(&setting, budget, &first.outcome);
    if (failure && first.outcome.preloads.barriers[FATE_SERVED] > 0) {
        first.barriers_fault = failure;
        setting.uses_our_barrier = false;
        failure = run_once(&setting, budget, &first.outcome);
    }
    if (failure) {
        say_error("%s%s", threads ? keep_text("at -n %" PRIu64 ", ", threads) : "", failure);
        exit(first.outcome.start_failure ? EXIT_USAGE : EXIT_FAILED);
    }
    return first;
}
