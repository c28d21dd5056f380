#include "commands/bench/bench_request.h"

#include "cli/algorithms.h"
#include "cli/message.h"
#include "commands/bench/splits.h"
#include "commands/bench/suites.h"
#include "library/internal.h"
#include "measure/decision.h"
#include "measure/forecast.h"

#include <math.h>
#include <string.h>

enum {
    PLAIN_CALL_SECONDS = 285, /* which leaves time to end within 5 minutes */
    LONGEST_PIN_IN_A_NAME = 100
};

#define LEAST_BUSY_SECONDS 0.02

/* Later turns get more time than the first ones, unless the user would wait over a minute. */
static double default_budget(double first_turns_seconds)
{
    return fmin(10 + 3 * first_turns_seconds, fmax(58, 2.5 * first_turns_seconds));
}

const struct option bench_options[] = {
    {"-n", "N[,N...]",
     "threads, as 8,2^10 or 2..64; default: a sweep up to and past the CPUs; a program gets each "
     "for {n}"},
    {"--filter", "REGEX", "measure only the rows whose names match"},
    {"--repetitions", "R", "exactly R readings of each row; default: as many as decide it"},
    {"--budget", "TIME",
     "how long it may go on; default: from 10s, and a minute for all suites on 2 CPUs"},
    {"--min-time", "TIME",
     "what one reading aims to take; default 1ms, or 15ms with --repetitions"},
    {"--pin", PIN_CHOICES, "where threads sit; default cores"},
    {"--also-pin", PIN_CHOICES, "measure every row under this too, in turns; repeatable"},
    {"--with", "FILE", "your barrier or algorithm too, from .c, .cc or .so; repeatable"},
    NO_CHECK_OPTION,
    {"--all-pairs", NULL, "cores: every pair of CPUs, and not a sample of each kind"},
    {"--input", "FILE", "program: every run reads this as its standard input"},
    {"--prepare", "COMMAND", "program: a shell runs this before every run, untimed"},
    {"--timeout", "TIME", "program: the longest that one run may take, the first included"},
    {"--dry-run", NULL, "list the rows and forecast the time, and measure nothing"},
    {"--topology", "FILE.xml|DESCRIPTION", "with --dry-run: plan for another machine"},
    OUTPUT_OPTIONS,
    {0}};

static void read_pinning(struct pinning *added, const char *option, const char *text,
                         const char *topology)
{
    struct placement *placement = &added->placement;
    pram_error error;
    pram_status status = topology ? placement_plan(placement, text, topology, &error)
                                  : placement_plan_here(placement, text, &error);
    if (status == PRAM_ERROR_ARGUMENT && !topology)
        refuse("%s: %s", option, error.message);
    insist(status, &error);
    if (!placement->topology)
        insist(topology_load(NULL, &placement->topology, &error), &error);
    added->name = placement->policy == PIN_LIST ? text : pin_policy_names[placement->policy];
}

static void add_pinning(struct plan *plan, const char *option, const char *text,
                        const char *topology)
{
    struct pinning *added = &plan->pinnings[plan->pinning_count++];
    read_pinning(added, option, text, topology);
    if (!plan->can_bind && added->placement.policy != PIN_NONE)
        refuse("%s %s: threads cannot be bound to CPUs here, so use --pin none", option,
               added->name);
    for (const struct pinning *earlier = plan->pinnings; earlier < added; earlier++) {
        if (strcmp(earlier->name, added->name) == 0)
            refuse("%s %s: that pinning is measured already", option, added->name);
        if (max_u64(strlen(earlier->name), strlen(added->name)) > LONGEST_PIN_IN_A_NAME)
            refuse("with %s, a list of CPUs has at most %d characters: use ranges such as 0-63:2",
                   option, LONGEST_PIN_IN_A_NAME);
    }
}

static void read_pinnings(struct plan *plan, const struct arguments *arguments)
{
    const char *topology = argument_text(arguments, "--topology");
    if (topology && !argument_text(arguments, "--dry-run"))
        refuse("--topology needs --dry-run: only this machine can be measured");
    plan->can_bind = topology || os_can_bind();
    const char *pin = argument_text(arguments, "--pin");
    if (plan->command && !(pin && text_same_word(pin, "none")))
        add_pinning(plan, "--pin", "none", topology);
    if (pin || !plan->command)
        add_pinning(plan, "--pin", pin ? pin : "cores", topology);
    if (plan->command && plan->can_bind && !pin && !argument_text(arguments, "--also-pin"))
        for (const char *const *policy = plan->command->usual_pinnings; *policy; policy++)
            add_pinning(plan, "--pin", *policy, topology);
    const struct given *others = argument_values(arguments, "--also-pin");
    if (others->count > MOST_OTHER_PINNINGS)
        refuse("--also-pin may be given at most %d times", MOST_OTHER_PINNINGS);
    for (size_t i = 0; i < others->count; i++)
        add_pinning(plan, "--also-pin", others->values[i], topology);
    const struct placement *first = plan_placement(plan);
    if (plan->can_bind && (first->cpu_count > 1 || first->policy == PIN_LIST))
        read_pinning(&plan->contrast, "--pin", first->policy == PIN_NONE ? "cores" : "none",
                     topology);
    if (!topology)
        say_if_cpus_are_isolated();
}

static void add_algorithm(struct plan *plan, const pram_algorithm *algorithm)
{
    pram_naming_options each[2];
    for (size_t i = 0, count = algorithm_variants(algorithm, each); i < count; i++)
        add_variant(&plan->variants, each[i]);
}

static void read_files(struct plan *plan, const struct arguments *arguments, bool wants_algorithms,
                       bool wants_barriers)
{
    const struct given *files = argument_values(arguments, "--with");
    for (size_t i = 0; i < files->count; i++) {
        const struct user_file *file = argument_user_file(arguments, files->values[i]);
        if (file->has_descriptor && !wants_algorithms)
            refuse("'%s' is an algorithm, for 'bench naming'", file->object.name);
        if (file->has_descriptor || !wants_barriers)
            add_algorithm(plan, algorithm_of_file(file));
        else if (!file->missing_function)
            LIST_ADD(plan->user_barriers, (struct user_barrier){.file = file});
        else
            refuse(
                "'%s' lacks %s. A barrier's file defines 'void *barrier_create(unsigned threads)' "
                "and 'void barrier_wait(void *barrier, unsigned thread)', and an algorithm's the "
                "descriptor 'anonpram_algorithm'; none may be static, or have hidden visibility",
                file->object.name, file->missing_function);
    }
    for (size_t i = 0; i < CATALOG_SIZE; i++)
        if (!catalog[i]->fewest_cells)
            add_algorithm(plan, catalog[i]);
    finish_variants(&plan->variants);
    plan->checks = !argument_text(arguments, "--no-check");
}

static void read_filter(struct plan *plan, const char *pattern)
{
    static regex_t filter;
    const int fault = pattern ? regcomp(&filter, pattern, REG_EXTENDED | REG_NOSUB) : 0;
    if (fault) {
        char cause[256];
        regerror(fault, &filter, cause, sizeof cause);
        refuse("--filter takes a POSIX extended regular expression, not '%s': %s", pattern, cause);
    }
    plan->filter = pattern ? &filter : NULL;
}

static void add_rows(struct plan *plan, const bool *wanted, const char *pattern)
{
    read_filter(plan, pattern);
    for (size_t i = 0; i < SUITE_COUNT; i++) {
        plan->suite = wanted[i] ? suites[i] : plan->suite;
        if (wanted[i])
            suites[i]->plan(plan);
    }
    plan_note_twin_pinnings(plan);
    plan_say_notes(plan);
    if (plan->refusal)
        refuse("%s", plan->refusal);
    if (plan->rows.count == 0 && pattern)
        refuse("--filter '%s' matches no row; names are like %s", pattern,
               plan->command ? plan->command->example_row : "barrier/default/threads:2");
    if (plan->rows.count == 0)
        refuse("there is nothing to measure");
}

/* The suite that the last operand names, if that times a command line; or NULL. */
static const struct suite *find_commands_suite(const struct arguments *arguments)
{
    for (size_t i = 0; i < SUITE_COUNT && arguments->operand_count > 0; i++)
        if (suites[i]->command &&
            text_same_word(arguments->operands[arguments->operand_count - 1], suites[i]->name))
            return suites[i];
    return NULL;
}

bool bench_begins_program(const struct arguments *arguments)
{
    return find_commands_suite(arguments);
}

static const char *find_given(const struct arguments *arguments, const char *const *options)
{
    while (*options && !argument_text(arguments, *options))
        options++;
    return *options;
}

static void read_command(struct plan *plan, const struct arguments *arguments)
{
    const struct suite *suite = find_commands_suite(arguments);
    for (size_t i = 0; i < SUITE_COUNT; i++)
        if (suites[i] != suite && suites[i]->command &&
            find_given(arguments, suites[i]->command->options))
            refuse("%s applies only to bench %s",
                   find_given(arguments, suites[i]->command->options), suites[i]->name);
    if (!suite)
        return;
    if (!arguments->program)
        refuse("bench %s needs a program to run, as in 'anonpram bench %s -- ./yours'", suite->name,
               suite->name);
    if (arguments->operand_count > 1)
        refuse("bench %s goes with no other suite", suite->name);
    if (find_given(arguments, suite->command->refused))
        refuse("%s does not apply to bench %s, which runs your program as you give it",
               find_given(arguments, suite->command->refused), suite->name);
    plan->command = suite->command;
    plan->command->read_options(arguments);
}

void bench_request_read(struct plan *plan, const struct arguments *arguments)
{
    const char *names[SUITE_COUNT + 1] = {NULL};
    for (size_t i = 0; i < SUITE_COUNT; i++)
        names[i] = suites[i]->name;
    bool wanted[SUITE_COUNT];
    for (size_t i = 0; i < SUITE_COUNT; i++)
        wanted[i] = arguments->operand_count == 0 && !suites[i]->command;
    for (size_t i = 0; i < arguments->operand_count; i++) {
        unsigned choice = 0;
        pram_error error;
        if (is_user_file(arguments->operands[i]))
            refuse("bench takes a file after --with, as in 'bench barrier --with %s'",
                   arguments->operands[i]);
        insist(text_choose("suite", arguments->operands[i], names, &choice, &error), &error);
        wanted[choice] = true;
    }
    const unsigned repetitions =
        (unsigned)argument_whole(arguments, "--repetitions", 1, LIMIT_REPETITIONS, 0);
    *plan = (struct plan){
        .seconds = argument_seconds(arguments, "--min-time", 1e-4, 3600,
                                    repetitions ? FIXED_READING_SECONDS : USUAL_READING_SECONDS),
        .least_busy_seconds = argument_text(arguments, "--min-time") ? 0 : LEAST_BUSY_SECONDS,
        .repetitions = repetitions,
        .budget = argument_seconds(arguments, "--budget", 1e-3, LIMIT_TIMEOUT_SECONDS, 0),
        .splits_every_row = arguments->operand_count > 0,
        .wants_all_pairs = argument_text(arguments, "--all-pairs")};
    read_command(plan, arguments);
    bool wants_algorithms = false;
    bool wants_barriers = false;
    for (size_t i = 0; i < SUITE_COUNT; i++) {
        wants_algorithms |= wanted[i] && suites[i]->times_algorithms;
        wants_barriers |= wanted[i] && suites[i]->times_barriers;
    }
    /* Only algorithms have rows on fibers, which go past the limit on threads. */
    const bool only_algorithms = arguments->operand_count == 1 && wants_algorithms;
    argument_list(arguments, "-n", 1, only_algorithms ? LIMIT_FIBERS : LIMIT_THREADS, &plan->sizes);
    read_pinnings(plan, arguments);
    read_files(plan, arguments, wants_algorithms, wants_barriers);
    add_rows(plan, wanted, argument_text(arguments, "--filter"));
}

struct time_limits bench_request_limits(const struct plan *plan, const struct arguments *arguments)
{
    static const char *const sizing[] = {"-n",          "--repetitions", "--min-time",
                                         "--all-pairs", "--also-pin",    "--with"};
    double most = PLAIN_CALL_SECONDS;
    for (size_t i = 0; i < COUNT_OF(sizing); i++)
        most = argument_text(arguments, sizing[i]) ? INFINITY : most;
    /* A command may be slow, so only --repetitions lifts its limit. */
    if (plan->command && !plan->repetitions)
        most = PLAIN_CALL_SECONDS;
    const double given = plan->budget;
    const double first = forecast_rows(plan->rows.each, plan->rows.count,
                                       plan->repetitions ? plan->repetitions : FEWEST_TURNS);
    struct time_limits limits = {.most_seconds = given ? given : most};
    const double needed = plan->command ? plan->command->needed_seconds(plan) : 0;
    limits.budget_seconds = given ? given : fmin(most, fmax(needed, default_budget(first)));
    /* Plain `bench` keeps to the time that it has announced, however busy the machine is. */
    if (isfinite(most) && arguments->operand_count == 0 && !plan->filter)
        limits.most_seconds = limits.budget_seconds;
    limits.split_seconds = splits_forecast(plan, limits.budget_seconds);
    if (given || !plan->splits_every_row) {
        limits.split_seconds = fmin(limits.split_seconds, limits.budget_seconds / 3);
        limits.budget_seconds -= limits.split_seconds;
        limits.most_seconds -= limits.split_seconds;
    }
    /* Every row is read once, whatever the limit. */
    limits.forecast_seconds =
        fmax(forecast_rows(plan->rows.each, plan->rows.count, 1),
             plan->repetitions ? fmin(first, limits.most_seconds) : limits.budget_seconds) +
        limits.split_seconds;
    return limits;
}
