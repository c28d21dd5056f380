#include "bench/suites/program_settings.h"

#include "bench/suites/program_answer.h"
#include "commands/bench/suite.h"
#include "program/effects.h"
#include "program/inheritance.h"
#include "program/program_text.h"

#include <string.h>

struct survey {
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

static void choose_barrier(struct plan *plan, struct survey *survey, const struct first_run *first)
{
    if (first->barriers_fault)
        leave_out(plan, "barrier:default",
                  keep_text("in a first run on it, %s", first->barriers_fault));
    else if (effects_why_no_barrier(&first->outcome))
        leave_out(plan, "barrier:default", effects_why_no_barrier(&first->outcome));
    else
        LIST_ADD(survey->waits, (struct program_setting){.uses_our_barrier = true});
}

static void choose_policies(struct plan *plan, struct survey *survey,
                            const struct preload_report *preloads, text_list *caveats)
{
    static const char *const policies[] = {"active", "passive"};
    static const char *const overriding[] = {"GOMP_SPINCOUNT", "KMP_BLOCKTIME", "KMP_LIBRARY",
                                             NULL};
    /* A program that cannot be looked into may have OpenMP, unless it has only one thread. */
    if (preloads->processes == 0 ? survey->threads < 2 : !preloads->uses_openmp) {
        leave_out(plan, "omp-wait", "it was not seen to start an OpenMP thread");
        return;
    }
    const char *voiding = job_sets_variable("OMP_WAIT_POLICY") ? "the command's own OMP_WAIT_POLICY"
                                                               : job_find_variable(overriding);
    if (voiding) {
        leave_out(plan, "omp-wait", keep_text("%s overrides it", voiding));
        LIST_ADD(*caveats, keep_text("%s overrides OpenMP's wait policy, so that could not be "
                                     "tried. Run it again without",
                                     voiding));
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

static size_t count_threads(const struct first_run *first)
{
    return max_u64(1, max_u64(first->outcome.pinning.tally.most_working,
                              first->outcome.preloads.largest_barrier));
}

static void add_row(struct plan *plan, const struct first_run *first, const struct pinning *pinning,
                    const struct program_setting *waiting)
{
    struct program_setting setting = job_setting(first->threads);
    setting.uses_our_barrier = waiting->uses_our_barrier;
    setting.wait_policy = waiting->wait_policy;
    setting.pin = pinning ? pinning->name : NULL;
    setting.placement = pinning ? &pinning->placement : NULL;
    const char *wait = setting.uses_our_barrier ? "barrier:default"
                       : setting.wait_policy    ? keep_text("omp-wait:%s", setting.wait_policy)
                                                : NULL;
    const char *kind =
        pinning ? keep_text("pin:%s%s%s", pinning->name, wait ? "/" : "", wait ? wait : "")
        : wait  ? wait
                : AS_IS;
    struct planned_row row =
        plan_row(plan, kind, first->threads ? first->threads : count_threads(first));
    if (!first->threads)
        snprintf(row.timed.name, sizeof row.timed.name, "%s/%s", plan->suite->name, kind);
    row.timed.program = memcpy(allocate_for_good(sizeof setting), &setting, sizeof setting);
    row.timed.seconds = first->outcome.seconds;
    row.labels.command = program_command_line(&setting);
    plan_add(plan, &row);
}

void settings_add_as_is(struct plan *plan, const struct first_run *first)
{
    add_row(plan, first, NULL, &(struct program_setting){0});
}

void settings_add_others(struct plan *plan, const struct first_run *first, text_list *caveats)
{
    struct survey survey = {.threads = first->outcome.pinning.tally.most_working};
    choose_pinnings(plan, &survey);
    choose_barrier(plan, &survey, first);
    choose_policies(plan, &survey, &first->outcome.preloads, caveats);
    if (!first->threads && count_threads(first) > os_allowed_cpus(NULL))
        LIST_ADD(plan->notes,
                 keep_text("its %zu threads outnumber the %u CPUs, so fewer threads may "
                           "help more than any setting here: -n tries that",
                           count_threads(first), os_allowed_cpus(NULL)));
    FOR_EACH (wait, survey.waits)
        add_row(plan, first, NULL, wait);
    FOR_EACH (pinning, survey.pinnings) {
        add_row(plan, first, *pinning, &(struct program_setting){0});
        FOR_EACH (wait, survey.waits)
            add_row(plan, first, *pinning, wait);
    }
    free(survey.pinnings.each);
    free(survey.waits.each);
}
