#include "results/trial.h"

#include <inttypes.h>

static const char *const outcome_names[] = {"named",  "duplicates", "max-rounds", "timeout",
                                            "solved", "unlucky",    "wrong",      NULL};

static bool has_names(const void *row)
{
    return ((const struct trial_row *)row)->has_names;
}

static void show_outcome(struct buffer *cell, const void *record)
{
    const struct trial_row *row = record;
    buffer_print(cell, "%s", outcome_names[row->outcome]);
    if (row->outcome == OUTCOME_DUPLICATES)
        buffer_print(cell, " (%" PRIu64 " distinct)", row->distinct_names);
}

#define COUNT_COLUMN(name, title)                                                                  \
    {                                                                                              \
        COLUMN_AS(#name, counts.name), .is_required = true, .heading = (title),                    \
                                       .format = format_count                                      \
    }

/* A new column goes at the end. It is not required, since earlier releases' files lack it. */
#define RECORD struct trial_row
DEFINE_COLUMNS(trial_columns,
               {COLUMN_AS("algorithm", variant.algorithm), .is_required = true,
                .heading = "!algorithm", .show = add_variant_name},
               {COLUMN(n), .is_required = true, .heading = "!>n"},
               {COLUMN_AS("beta", variant.beta), .is_required = true},
               {COLUMN_AS(NULL, variant.beta), .applies = variant_has_beta, .heading = "~>beta"},
               {COLUMN_AS("growth", variant.growth), .is_required = true, .is_nullable = true},
               {COLUMN(engine), .is_required = true}, {COLUMN(seed), .is_required = true},
               {COLUMN(outcome), .words = outcome_names, .is_required = true, .heading = "outcome",
                .show = show_outcome},
               COUNT_COLUMN(attempts, "~>attempts"), COUNT_COLUMN(rounds, ">rounds"),
               COUNT_COLUMN(reads, "~>reads"), COUNT_COLUMN(writes, "+>writes"),
               COUNT_COLUMN(cells, ">registers"), COUNT_COLUMN(random_bits, ">bits"),
               {COLUMN_AS("seconds", counts.seconds), .is_required = true, .heading = ">time",
                .format = format_seconds},
               {COLUMN(distinct_names), .is_required = true, .is_nullable = true},
               {COLUMN_AS("start_k", variant.start_k), .is_required = true, .is_nullable = true},
               {COLUMN(arbiter), .is_required = true, .is_nullable = true},
               {COLUMN(barrier), .is_required = true}, {COLUMN(pin), .is_required = true},
               {COLUMN_AS("cell_budget", variant.cell_budget), .is_required = true,
                .is_nullable = true},
               {LIST_COLUMN_AS(NAMES_KEY, names), .applies = has_names, .is_required = true},
               {COLUMN(posting), .before = "off"},
               {COLUMN_AS("sha256", variant.file.sha256), .is_nullable = true});
#undef RECORD

#define RECORD struct sighting
DEFINE_COLUMNS(sighting_columns, {COLUMN(n), .is_required = true},
               {COLUMN(workers), .is_optional = true, .compared_as = "settings"}, {COLUMN(pinned)},
               {COLUMN(cpus)}, {LIST_COLUMN(placement)}, {COLUMN(posted)},
               {COLUMN(disturbance), .is_optional = true, .compared_as = "conditions"});
#undef RECORD

static enum trial_outcome outcome_of(const struct trial *trial)
{
    if (trial->judgement == PRAM_OUTPUTS_WRONG)
        return OUTCOME_WRONG;
    if (trial->status != PRAM_OK)
        return trial->status == PRAM_ERROR_TIMEOUT ? OUTCOME_TIMEOUT : OUTCOME_MAX_ROUNDS;
    if (algorithm_has_judge(trial->plan->algorithm))
        return trial_is_unlucky(trial) ? OUTCOME_UNLUCKY : OUTCOME_SOLVED;
    return trial_is_unlucky(trial) ? OUTCOME_DUPLICATES : OUTCOME_NAMED;
}

struct trial_row trial_row_of(const struct trial *trial, const struct run_setting *setting)
{
    const enum trial_outcome outcome = outcome_of(trial);
    const bool has_ended = !outcome_is_limit(outcome);
    const bool has_named = has_ended && !algorithm_has_judge(trial->plan->algorithm);
    const uint64_t distinct = has_named ? names_highest(trial->names, trial->n) : 0;
    return (struct trial_row){
        .variant = variant_of(trial->plan),
        .n = trial->n,
        .engine = setting->engine,
        .seed = trial->seed,
        .outcome = outcome,
        .counts = trial->result,
        .distinct_names = distinct,
        .arbiter = trial->plan->algorithm->model == PRAM_MODEL_ARBITRARY ? setting->arbiter : NULL,
        .barrier = setting->barrier,
        .pin = setting->pin,
        .has_names = setting->names,
        .names = {(uint64_t *)trial->names, has_ended ? trial->n : 0},
        .posting = setting->posting};
}
