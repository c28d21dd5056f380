/*
 * The program suite times a user's own program under each setting that could speed it up: pinned,
 * on our barrier, or under another OpenMP wait policy. One run with the probe shows which of those
 * can take effect.
 */
#include "program/program.h"
#include "base/stop.h"
#include "cli/message.h"
#include "commands/bench/questions.h"
#include "commands/bench/suite.h"
#include "program/effects.h"
#include "program/inheritance.h"
#include "program/program_text.h"

#include <math.h>
#include <string.h>

#define AS_IS "as-is"

/* What the first run showed. */
struct survey {
    double seconds;
    size_t threads; /* that worked at once */
    LIST_OF(const struct pinning *) pinnings;
    LIST_OF(struct program_setting) waits; /* ways of waiting, other than its own */
};

static void leave_out(struct plan *plan, const char *what, const char *why)
{
    LIST_ADD(plan->left_out, keep_text("%s is left out: %s", what, why));
}

static void choose_pinnings(struct plan *plan, struct survey *survey)
{
    const char *why = !plan->can_bind              ? "threads cannot be bound to CPUs here"
                      : os_allowed_cpus(NULL) == 1 ? "there is only one CPU"
                      : survey->threads < 2
                          ? "no two of its threads worked at once for 20 ms or more"
                          : NULL;
    if (why)
        leave_out(plan, "pinning", why);
    for (const struct pinning *each = plan->pinnings;
         !why && each < plan->pinnings + plan->pinning_count; each++) {
        const struct pinning *twin = NULL;
        FOR_EACH (chosen, survey->pinnings)
            twin = pinnings_place_alike(*chosen, each, survey->threads) ? *chosen : twin;
        if (twin)
            leave_out(
                plan, keep_text("pin:%s", each->name),
                keep_text("it places the %zu threads as pin:%s does", survey->threads, twin->name));
        else if (each->placement.policy != PIN_NONE)
            LIST_ADD(survey->pinnings, each);
    }
}

static void choose_waits(struct plan *plan, struct survey *survey,
                         const struct program_outcome *outcome)
{
    static const char *const policies[] = {"active", "passive"};
    if (effects_why_no_barrier(outcome))
        leave_out(plan, "barrier:default", effects_why_no_barrier(outcome));
    else
        LIST_ADD(survey->waits, (struct program_setting){.uses_our_barrier = true});
    /* A program that cannot be looked into may have OpenMP, unless it has only one thread. */
    if (outcome->preloads.processes == 0 ? survey->threads < 2 : !outcome->preloads.uses_openmp) {
        leave_out(plan, "omp-wait", "it was not seen to start an OpenMP thread");
        return;
    }
    text_list environment = inheritance_environment();
    const char *present = environment_get(environment, "OMP_WAIT_POLICY");
    for (size_t i = 0; i < COUNT_OF(policies); i++) {
        if (present && text_same_word(present, policies[i]))
            leave_out(plan, keep_text("omp-wait:%s", policies[i]),
                      "your OMP_WAIT_POLICY says that already");
        else
            LIST_ADD(survey->waits, (struct program_setting){.wait_policy = policies[i]});
    }
    free(environment.each);
}

/* It exits if the program fails, since then there is nothing to time. */
static struct survey take_survey(struct plan *plan)
{
    const struct placement unpinned = {.policy = PIN_NONE};
    const struct program_setting setting = {plan->program, .placement = &unpinned,
                                            .uses_our_barrier = true};
    struct program_outcome outcome;
    pram_error error;
    stop_catch_signals();
    say_note("running the program once, to see what can take effect");
    insist(program_run(&setting, &(struct timing_rules){0}, &outcome, &error), &error);
    const char *failure = program_describe_failure(&setting, &outcome);
    if (stop_is_wanted())
        exit(end_if_stopped(EXIT_FAILED));
    if (failure) {
        say_error("%s", failure);
        exit(outcome.start_failure ? EXIT_USAGE : EXIT_FAILED);
    }
    struct survey survey = {outcome.seconds, .threads = outcome.pinning.tally.most_working};
    choose_pinnings(plan, &survey);
    choose_waits(plan, &survey, &outcome);
    survey.threads = max_u64(1, max_u64(survey.threads, outcome.preloads.largest_barrier));
    if (survey.threads > os_allowed_cpus(NULL))
        LIST_ADD(plan->notes,
                 keep_text("its %zu threads outnumber the %u CPUs, so fewer threads may "
                           "help more than any setting here",
                           survey.threads, os_allowed_cpus(NULL)));
    program_outcome_free(&outcome);
    return survey;
}

static void add_row(struct plan *plan, const struct survey *survey, const struct pinning *pinning,
                    struct program_setting setting)
{
    setting.words = plan->program;
    setting.pin = pinning ? pinning->name : NULL;
    setting.placement = pinning ? &pinning->placement : NULL;
    const char *wait = setting.uses_our_barrier ? "barrier:default"
                       : setting.wait_policy    ? keep_text("omp-wait:%s", setting.wait_policy)
                                                : NULL;
    const char *kind =
        pinning ? keep_text("pin:%s%s%s", pinning->name, wait ? "/" : "", wait ? wait : "")
        : wait  ? wait
                : AS_IS;
    struct planned_row row = plan_row(plan, kind, survey->threads);
    snprintf(row.timed.name, sizeof row.timed.name, "%s/%s", plan->suite->name, kind);
    row.timed.program = memcpy(allocate_for_good(sizeof setting), &setting, sizeof setting);
    row.timed.seconds = survey->seconds;
    row.labels.command = program_command_line(&setting);
    plan_add(plan, &row);
}

static void plan_rows(struct plan *plan)
{
    struct survey survey = take_survey(plan);
    /* The pinnings are this suite's own rows, so no row is to be repeated under each of them. */
    plan->has_one_pinning = true;
    for (size_t i = 0; i <= survey.pinnings.count; i++) {
        const struct pinning *pinning = i ? survey.pinnings.each[i - 1] : NULL;
        add_row(plan, &survey, pinning, (struct program_setting){0});
        FOR_EACH (wait, survey.waits)
            add_row(plan, &survey, pinning, *wait);
    }
    plan->group++;
    free(survey.pinnings.each);
    free(survey.waits.each);
}

static void ask(const struct row_group *group)
{
    ask_fastest(group, NULL);
}

static const char *times_of(const struct bench_row *row)
{
    return row->cut_off ? keep_text("over %s", format_ns(row->real_time_at_least).text)
                        : keep_text("%s (%s of CPU time)", format_ns(row->figures.real_time).text,
                                    format_ns(row->figures.cpu_time).text);
}

/* Another setting is advised only if the program as it is has been shown to be slower. */
static void add_answer(text_list *sentences, bench_rows rows)
{
    const struct bench_row *as_is = NULL;
    const struct bench_row *leader = NULL;
    double most_gain = 1; /* that any other setting could have over the leader; NaN if unknown */
    FOR_EACH (row, rows) {
        as_is = strcmp(row->labels.kind, AS_IS) == 0 ? row : as_is;
        leader = row->standing && row->standing->verdict == STANDING_FASTEST ? row : leader;
        if (row->standing && row->standing->verdict != STANDING_SLOWER)
            most_gain = isnan(row->standing->low) || isnan(most_gain)
                            ? NAN
                            : fmax(most_gain, 1 / row->standing->low);
    }
    if (!leader || !as_is || !as_is->standing) {
        FOR_EACH (row, rows)
            LIST_ADD(*sentences, keep_text("%s takes %s.", row->labels.kind, times_of(row)));
        LIST_ADD(*sentences, as_is && rows.count == 1
                                 ? "Nothing helps: no other setting could be timed."
                                 : "There is no verdict against the program as it is.");
        return;
    }
    const struct standing *standing = as_is->standing;
    const double gain = leader == as_is ? most_gain : standing->high;
    const char *command = keep_text("    %s", leader->labels.command ? leader->labels.command : "");
    if (standing->verdict == STANDING_SLOWER) {
        LIST_ADD(*sentences,
                 keep_text("%s makes it %s times as fast: %s, against %s as it is. Run it so:",
                           leader->labels.kind, format_standing(standing).text, times_of(leader),
                           times_of(as_is)));
        LIST_ADD(*sentences, command);
    } else if (standing->ratio > TIE_WITHIN) {
        LIST_ADD(*sentences, keep_text("%s looks %s times as fast: %s, against %s as it is. That "
                                       "may be chance, so raise --budget to be sure. To try it:",
                                       leader->labels.kind, format_standing(standing).text,
                                       times_of(leader), times_of(as_is)));
        LIST_ADD(*sentences, command);
    } else if (isnan(gain)) {
        LIST_ADD(*sentences,
                 keep_text("Nothing was shown to help, but the runs were too few to tell: raise "
                           "--budget or --repetitions. As it is, it takes %s.",
                           times_of(as_is)));
    } else {
        LIST_ADD(*sentences,
                 keep_text("Nothing %s: as it is, it takes %s, and %s.",
                           gain <= TIE_WITHIN ? "helps" : "was shown to help", times_of(as_is),
                           gain <= 1
                               ? "no other setting is faster"
                               : keep_text("%s is at most %.0f%% faster",
                                           leader == as_is ? "any other setting"
                                                           : keep_text("the best setting, %s,",
                                                                       leader->labels.kind),
                                           ceil(100 * (gain - 1)))));
    }
}

static bool has_time(const void *record)
{
    return !((const struct bench_row *)record)->cut_off;
}

#define RECORD struct bench_row
static DEFINE_COLUMNS(key_columns, {CELL(labels.kind), .heading = "!setting"});
static DEFINE_COLUMNS(last_columns, {CELL(figures.cpu_time), .applies = has_time,
                                     .heading = "~>CPU time", .format = format_ns});
#undef RECORD

const struct suite program_suite = {
    "program",
    "Your program: the time of one run, and the CPU time of all its threads",
    plan_rows,
    &key_columns,
    &last_columns,
    ask,
    .add_answer = add_answer,
    .times_a_program = true};
