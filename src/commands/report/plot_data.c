#include "commands/report/plot_data.h"

#include "commands/bench/bench_text.h"
#include "commands/bench/suites.h"
#include "commands/claims/claim.h"
#include "commands/claims/control.h"
#include "commands/claims/shape.h"
#include "commands/run/conclusion.h"
#include "results/answer.h"
#include "results/reader.h"

#include <math.h>
#include <string.h>

/* A result says all that is needed of a user's algorithm, so nothing is loaded for this. */
static void add_facts(json_t *to, const struct variant *variant, uint64_t n, uint64_t cells)
{
    const pram_algorithm *found = &planted_slow_lv;
    const char *bound = variant->file.bound_on_rounds;
    bool is_las_vegas = variant->file.las_vegas || !variant->file.build_sha256;
    const char *model = variant->file.model;
    const char *origin = variant->file.sha256 ? "user" : "none";
    if (!variant->file.sha256 && (strcmp(variant->algorithm, found->name) == 0 ||
                                  catalog_find(variant->algorithm, &found, NULL) == PRAM_OK)) {
        bool doubles = is_same_text(variant->growth, "double");
        bound = algorithm_bounds(found, doubles ? PRAM_GROWTH_DOUBLE : PRAM_GROWTH_ADD)->rounds;
        is_las_vegas = found->las_vegas;
        model = model_in_words(found->model);
        origin = catalog_is_from_paper(found) ? "paper" : "ours";
    }
    json_object_update_new(to, json_pack("{sb sb so ss}", "las_vegas", is_las_vegas, "has_judge",
                                         variant->file.has_judge, "model",
                                         json_text(model ? model : ""), "origin", origin));
    double value = bound ? shape_value(bound, (double)n, (double)cells) : NAN;
    if (isfinite(value))
        json_object_update_new(to, json_pack("{ss sf}", "bound", bound, "bound_value", value));
}

static void add_summary(json_t *plot_data, const struct run_result *result)
{
    json_t *summary = json_array();
    FOR_EACH (entry, result->summary) {
        const struct variant *variant = &entry->variant;
        FOR_EACH (each, result->context.run.variants)
            variant = is_same_variant(each, &entry->variant) ? each : variant;
        json_t *added = record_json(&summary_columns, entry);
        add_facts(added, variant, entry->n, entry->variant.cell_budget);
        json_array_append_new(summary, added);
    }
    json_object_set_new(plot_data, "summary", summary);
}

/* The page shows the sentences that the terminal does, under the topic of each. It frees them. */
static void add_answers(json_t *plot_data, const char *topic, text_list sentences)
{
    json_t *texts = json_array();
    FOR_EACH (sentence, sentences)
        json_array_append_new(texts, json_text(*sentence));
    json_array_append_new(json_object_get(plot_data, "answers"),
                          json_pack("{ss so}", "topic", topic, "sentences", texts));
    free(sentences.each);
}

static void add_answers_of_run(json_t *plot_data, const struct run_result *result)
{
    text_list sentences = {0};
    FOR_EACH (comparison, result->comparisons)
        LIST_ADD(sentences, keep_text("%s: %s", comparison->question, answer_of(comparison)));
    if (sentences.count > 0 && describe_judges(&result->context))
        LIST_ADD(sentences, keep_text("%s.", describe_judges(&result->context)));
    add_answers(plot_data, run_kind.name, sentences.count ? sentences : conclusions_of(result));
}

static void add_answers_of_bench(json_t *plot_data, const struct bench_result *result)
{
    for (size_t i = 0; i < SUITE_COUNT; i++)
        add_answers(plot_data, suites[i]->name, bench_text_answers(result, suites[i]));
}

static void add_bounds_to_rows(json_t *plot_data, const struct bench_result *result)
{
    for (size_t i = 0; i < result->benchmarks.count; i++) {
        const struct labels *labels = &result->benchmarks.each[i].labels;
        struct variant variant = {labels->kind, .growth = labels->growth, .file = labels->file};
        add_facts(json_array_get(json_object_get(plot_data, "benchmarks"), i), &variant,
                  labels->threads, 0);
    }
}

static void add_bounds_to_points(json_t *plot_data, const struct claims_result *result)
{
    for (size_t i = 0; i < result->sweeps.count; i++) {
        const struct sweep *sweep = &result->sweeps.each[i];
        json_t *points =
            json_object_get(json_array_get(json_object_get(plot_data, "sweeps"), i), "points");
        for (size_t at = 0; at < sweep->points.count; at++)
            add_facts(json_array_get(points, at), &sweep->variant, sweep->points.each[at].n,
                      sweep->points.each[at].cell_budget);
    }
}

/* `status` is that of reading the file, which it closes. */
static pram_status plot_data_and_close(struct result_file *file, pram_status status,
                                       json_t **plot_data, pram_error *error)
{
    if (status == PRAM_OK && file->kind->read_trials)
        status = file->kind->read_trials(file, error);
    if (status == PRAM_OK || file->is_trace) {
        *plot_data = json_incref(file->rest);
        json_object_set_new(*plot_data, "file", json_text(file->name));
        json_object_set_new(*plot_data, "answers", json_array());
        if (file->kind == &bench_kind) {
            add_bounds_to_rows(*plot_data, file->result);
            add_answers_of_bench(*plot_data, file->result);
        }
        if (file->kind == &claims_kind)
            add_bounds_to_points(*plot_data, file->result);
        if (file->kind == &run_kind) {
            add_summary(*plot_data, file->result);
            add_answers_of_run(*plot_data, file->result);
        }
        status = PRAM_OK;
    }
    result_close(file);
    return status;
}

pram_status plot_data_file(const char *name, json_t **plot_data, pram_error *error)
{
    struct result_file file;
    return plot_data_and_close(&file, result_read(&file, name, NULL, error), plot_data, error);
}

pram_status plot_data_text(const char *name, const struct buffer *text, json_t **plot_data,
                           pram_error *error)
{
    struct result_file file;
    return plot_data_and_close(&file, result_read_text(&file, name, text, error), plot_data, error);
}
