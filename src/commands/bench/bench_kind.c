/* How a result of bench is read back and shown. */
#include "commands/bench/bench_text.h"
#include "commands/bench/suites.h"
#include "results/kind.h"

#include <string.h>

static bool is_unknown_suite(const char *name)
{
    return name && *name && suite_place(name) == SUITE_COUNT;
}

static pram_status check_rows(const struct result_file *file, bench_rows rows, pram_error *error)
{
    FOR_EACH (row, rows) {
        if (is_unknown_suite(row->labels.suite_name))
            return result_file_damaged(file, "suite", error);
        /*
         * Another tool may have restated some of a row's times in another unit, and left the
         * others.
         */
        if (strcmp(row->time_unit, "ns") != 0)
            return REFUSE(error,
                          "'%s' gives %.100s the time unit '%.20s', and anonpram's own results "
                          "are in ns: use the file as it was saved",
                          file->name, row->run_name, row->time_unit);
    }
    return PRAM_OK;
}

static pram_status finish_reading(struct result_file *file, pram_error *error)
{
    struct bench_result *result = file->result;
    FOR_EACH (comparison, result->comparisons)
        if (is_unknown_suite(comparison->suite))
            return result_file_damaged(file, "suite", error);
    pram_status status = check_rows(file, result->benchmarks, error);
    if (status == PRAM_OK)
        status = check_rows(file, result->bounds, error);
    if (status == PRAM_OK)
        bench_result_link(result);
    return status;
}

static void add_csv(struct buffer *into, const void *result)
{
    const bench_rows summaries = ((const struct bench_result *)result)->summaries;
    records_add_csv(into, &bench_row_columns, summaries.each, summaries.count);
}

const struct result_kind bench_kind = {.name = "bench",
                                       .columns = &bench_result_columns,
                                       .has_report = true,
                                       .add_text = bench_text_add,
                                       .add_csv = add_csv,
                                       .add_answer = bench_text_add_answer,
                                       .is_empty = bench_result_is_empty,
                                       .finish_reading = finish_reading,
                                       .free_unsaved = bench_result_unlink};
