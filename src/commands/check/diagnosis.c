#include "commands/check/diagnosis.h"

#include "base/allocate.h"

#include <inttypes.h>

enum {
    ROUNDS_BEFORE_CAUSE = 24,
    ROUNDS_AFTER_CAUSE = 8,
    FEW_PROCESSORS = 16,
    SHOWN_WHOLE_UP_TO = 64
};

/* A processor with a wrong name. */
struct suspect {
    uint64_t processor;
    uint64_t name;
    uint64_t draws;
    uint64_t digest; /* of its draws */
    /* Its last event that had its name for a value, or failing that its last read or write. */
    bool met_its_name;
    uint64_t round;
    const char *line;
};

struct suspects {
    struct suspect each[2];
    size_t count;
};

/* One whose name is out of range, or else two who share one. */
static struct suspects find_suspects(const uint64_t *names, uint64_t n)
{
    struct suspects found = {0};
    uint64_t *holders = allocate(n + 1, sizeof *holders);
    for (uint64_t i = 0; i < n && found.count != 1; i++) {
        if (names[i] < 1 || names[i] > n)
            found = (struct suspects){{{i, .name = names[i]}}, 1};
        else if (!holders[names[i]])
            holders[names[i]] = i + 1;
        else if (!found.count)
            found = (struct suspects){
                {{holders[names[i]] - 1, .name = names[i]}, {i, .name = names[i]}}, 2};
    }
    free(holders);
    return found;
}

static void follow(void *context, pram_processor *by, const struct event *event)
{
    FOR_EACH (suspect, *(struct suspects *)context) {
        if (suspect->processor != event->processor)
            continue;
        if (event->kind == EVENT_NOTE && event->text && strcmp(event->text, EVENT_DRAW_TEXT) == 0) {
            suspect->draws++;
            suspect->digest = scramble(suspect->digest + 1) ^ event->value;
            continue;
        }
        if (event->kind == EVENT_RETURN && !suspect->round)
            suspect->line = by->line;
        /* A later read of a counter may give the same number by chance, so reads do not count. */
        const bool is_name = (event->kind == EVENT_WRITE || event->kind == EVENT_NOTE) &&
                             event->value == suspect->name && suspect->name != 0;
        if (is_name || (event_takes_round(event) && !suspect->met_its_name)) {
            suspect->met_its_name |= is_name;
            suspect->round = event->round;
            suspect->line = by->line;
        }
    }
}

static void add_origin(struct adversarial_run *run, const struct suspect *suspect)
{
    if (!suspect->round)
        adversarial_run_add_words(run, " P%" PRIu64 " made no read or write%s%s.",
                                  suspect->processor,
                                  suspect->line ? ", and its last call was at " : "",
                                  suspect->line ? source_line(suspect->line) : "");
    else
        adversarial_run_add_words(
            run, " P%" PRIu64 " %s in round %" PRIu64 ", at %s.", suspect->processor,
            suspect->met_its_name ? "last wrote or noted that value" : "last read or wrote",
            suspect->round, source_line(suspect->line));
}

void diagnosis_of_names(struct stage *stage, struct adversarial_run *run)
{
    run_and_judge(stage, run->seed, 0, (struct observer){0});
    if (algorithm_has_judge(stage->plan.algorithm)) {
        pram_error outputs = {""};
        outputs_list(&outputs, stage->names, stage->n);
        if (run->flaw == FLAW_DUPLICATES)
            adversarial_run_add_words(run, " its outputs were %s.", outputs.message);
        return;
    }
    struct suspects suspects = find_suspects(stage->names, stage->n);
    const struct adversarial_run again =
        run_and_judge(stage, run->seed, 0, (struct observer){follow, .context = &suspects});
    if (suspects.count == 0)
        return;
    const struct suspect *each = suspects.each;
    const bool are_twins = suspects.count == 2 && each[0].digest == each[1].digest;
    /* Twins explain the names. Others that end in different rounds need not have lost step. */
    pram_error bare;
    if (are_twins && run->flaw == FLAW_NAMES &&
        names_check(stage->names, stage->n, stage->plan.algorithm->las_vegas, &bare) != PRAM_OK)
        snprintf(run->what, sizeof run->what, "%s.", bare.message);
    if (suspects.count == 2)
        adversarial_run_add_words(run, " P%" PRIu64 " and P%" PRIu64 " both returned %" PRIu64 ".",
                                  each[0].processor, each[1].processor, each->name);
    else
        adversarial_run_add_words(run, " P%" PRIu64 " returned %" PRIu64 ".", each->processor,
                                  each->name);
    if (are_twins)
        adversarial_run_add_words(run, " They drew %s, so nothing told them apart.",
                                  each->draws ? "the same values" : "nothing");
    FOR_EACH (suspect, suspects)
        if (suspect == each || suspect->round != each->round || suspect->line != each->line)
            add_origin(run, suspect);
    const uint64_t origin = max_u64(each[0].round, each[suspects.count - 1].round);
    run->cause_round =
        are_twins ? origin : min_u64(origin, again.cause_round ? again.cause_round : origin);
}

void diagnosis_record_rounds(struct stage *stage, const struct adversarial_run *run,
                             FILE *explanation, FILE *trace)
{
    struct job job = stage_job(stage, run->seed);
    job.options.explain = explanation;
    job.options.trace = trace;
    if (run->status == PRAM_ERROR_CANCELLED)
        job.options.max_rounds = run->rounds;
    /* A round may take a line for each processor, so with many of them fewer rounds are shown. */
    const uint64_t share = stage->n > FEW_PROCESSORS ? 4 : 1;
    const uint64_t skipped =
        run->cause_round - min_u64(run->cause_round, ROUNDS_BEFORE_CAUSE / share);
    job.window = !run->flaw || run->rounds <= SHOWN_WHOLE_UP_TO / share
                     ? (struct window){0, UINT64_MAX}
                     : (struct window){
                           skipped, skipped + (ROUNDS_BEFORE_CAUSE + ROUNDS_AFTER_CAUSE) / share};
    machine_run(stage->machine, &job, stage->names, NULL, NULL);
}
