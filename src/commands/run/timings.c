#include "commands/run/timings.h"

#include "commands/run/conclusion.h"
#include "measure/interleave.h"
#include "results/answer.h"

#include <inttypes.h>

/* Compares the variants with those indices. A pair is two files of the user's. */
static void compare_variants(const struct timings *timings, const struct question *asked,
                             bool is_pair, struct writer *writer)
{
    const uint64_t n = timings->planned->n;
    struct standing standings[MOST_VARIANTS];
    question_decide(asked, timings->turns->contenders, TURNS_FIXED, standings);
    struct comparison comparison = {keep_text("run/n:%" PRIu64, n),
                                    .question = keep_text("n = %" PRIu64, n)};
    for (size_t at = 0; at < asked->contenders.count; at++) {
        const size_t i = asked->contenders.each[at];
        const struct variant *variant = &timings->request->setting.variants.each[i];
        struct buffer label = {0};
        add_variant_name(&label, variant);
        struct comparison_row row =
            comparison_row_of(variant_row_name(variant, n), buffer_keep(&label),
                              &timings->turns->contenders[i], standings[at]);
        row.trials = timings->done[i].trials;
        row.duplicate_rate = (double)timings->done[i].duplicates / (double)row.trials;
        row.can_give_duplicates = !timings->planned[i].plan.algorithm->las_vegas;
        row.has_judge = variant->file.has_judge;
        LIST_ADD(comparison.rows, row);
    }
    if (!is_pair && comparison.rows.each->has_judge &&
        asked->contenders.count < timings->turns->count)
        comparison.name = keep_text("%s/judged", comparison.name);
    if (is_pair) {
        const char *labels[] = {comparison.rows.each[0].label, comparison.rows.each[1].label};
        comparison.topic = TOPIC_YOUR_FILES;
        comparison.name = keep_text("%s/%s-against-%s", comparison.name, labels[1], labels[0]);
        comparison.question =
            keep_text("%s, %s against %s", comparison.question, labels[1], labels[0]);
    }
    const uint64_t trials = timings->request->trials;
    comparison_conclude(&comparison, !timings->is_complete ? "the run stopped early"
                                     : trials < MOST_TRIALS_IN_TURNS
                                         ? keep_text("%" PRIu64 " trials are too few", trials)
                                         : "the times vary too much");
    writer_add_comparison(writer, comparison);
}

static void compare_problem(const struct timings *timings, bool has_judge, struct writer *writer)
{
    struct question all = {0};
    LIST_OF(size_t) own = {0}; /* each file's first variant */
    for (size_t i = 0; i < timings->turns->count; i++) {
        const pram_algorithm *algorithm = timings->planned[i].plan.algorithm;
        if (algorithm_has_judge(algorithm) != has_judge)
            continue;
        LIST_ADD(all.contenders, i);
        if (user_file_of(algorithm) &&
            (i == 0 || algorithm != timings->planned[i - 1].plan.algorithm))
            LIST_ADD(own, i);
    }
    if (all.contenders.count > 1)
        compare_variants(timings, &all, false, writer);
    for (size_t later = 1; all.contenders.count > 2 && later < own.count; later++)
        for (size_t earlier = 0; earlier < rivals_of_file(later, own.count); earlier++)
            compare_variants(timings,
                             &(struct question){
                                 .contenders = {(size_t[]){own.each[earlier], own.each[later]}, 2}},
                             true, writer);
    free(all.contenders.each);
    free(own.each);
}

void timings_compare(const struct timings *timings, struct writer *writer)
{
    compare_problem(timings, false, writer);
    compare_problem(timings, true, writer);
}
