#include "commands/bench/tables.h"

#include <string.h>

enum {
    WIDEST_MATRIX = 256
};

static const char *const titles[SUITES_END] = {
    [SUITE_NAMING] = "Naming: the time of a trial. An op is one read or write of a register",
    [SUITE_BARRIER] = ("Barriers: the time of one episode, in which every thread passes once. CPU "
                       "time is that of "
                       "all threads. p99 is from a further batch of single episodes, so it may lie "
                       "below a disturbed median"),
    [SUITE_CONTENTION] = "Contention: the time of a round, or of one atomic add by every thread",
    [SUITE_CORES] = "Cores: the time for a cache line to go one way"};

/* Returns the count if it is not there. */
static size_t index_of(text_list texts, const char *text)
{
    size_t index = 0;
    while (index < texts.count && !is_same_text(texts.each[index], text))
        index++;
    return index;
}

text_list rows_list_shared(bench_rows rows)
{
    text_list shared = {0};
    FOR_EACH (row, rows)
        if (row->labels.shares && index_of(shared, row->labels.shares) == shared.count)
            LIST_ADD(shared, row->labels.shares);
    return shared;
}

/* Numbers the CPUs of the pairs from 1, in ascending order. Returns how many there are. */
static size_t number_cpus(bench_rows rows, size_t numbers[LIMIT_CPU_NUMBER + 1])
{
    FOR_EACH (row, rows)
        numbers[row->labels.cpu_a % (LIMIT_CPU_NUMBER + 1)] =
            numbers[row->labels.cpu_b % (LIMIT_CPU_NUMBER + 1)] = 1;
    size_t count = 0;
    for (size_t cpu = 0; cpu <= LIMIT_CPU_NUMBER; cpu++)
        numbers[cpu] = numbers[cpu] ? ++count : 0;
    return count;
}

/* False, with nothing added, unless the rows are all the pairs of some CPUs. */
static bool add_matrix(struct buffer *into, bench_rows rows, struct style style)
{
    size_t numbers[LIMIT_CPU_NUMBER + 1] = {0};
    const size_t count = number_cpus(rows, numbers);
    if (count > WIDEST_MATRIX || rows.count != count * (count - 1) / 2 || rows.each->labels.pin)
        return false;
    const struct bench_row *(*matrix)[WIDEST_MATRIX + 1] = allocate(count + 1, sizeof *matrix);
    FOR_EACH (row, rows) {
        size_t a = numbers[row->labels.cpu_a % COUNT_OF(numbers)];
        size_t b = numbers[row->labels.cpu_b % COUNT_OF(numbers)];
        matrix[a][b] = matrix[b][a] = row;
    }
    text_list shared = rows_list_shared(rows);
    struct buffer cells = {0};
    buffer_print(&cells, "!>CPU");
    for (size_t cpu = 0; cpu < COUNT_OF(numbers); cpu++)
        if (numbers[cpu])
            buffer_print(&cells, "\t>%zu", cpu);
    for (size_t cpu = 0; cpu < COUNT_OF(numbers); cpu++) {
        if (numbers[cpu])
            buffer_print(&cells, "\n%zu", cpu);
        for (size_t other = 1; numbers[cpu] && other <= count; other++) {
            const struct bench_row *row = matrix[numbers[cpu]][other];
            if (row && !row->cut_off)
                buffer_print(&cells, "\t%.0f%c", row->figures.real_time,
                             (int)('a' + index_of(shared, row->labels.shares) % 26));
            else
                buffer_print(&cells, row ? "\tcut off" : "\t-");
        }
    }
    buffer_print(&cells, "\n");
    buffer_print(into, "%s, in nanoseconds\n\n", titles[SUITE_CORES]);
    table_render(into, cells.text, style);
    buffer_print(into, "\n");
    for (size_t i = 0; i < shared.count; i++)
        add_line(into, "%c: the pair shares %s", (int)('a' + i % 26), shared.each[i]);
    buffer_free(&cells);
    free(shared.each);
    free(matrix);
    return true;
}

static bool begins_a_group(const void *before, const void *after)
{
    const struct labels *a = &((const struct bench_row *)before)->labels;
    const struct labels *b = &((const struct bench_row *)after)->labels;
    return a->suite == SUITE_BARRIER && (a->threads != b->threads || a->situation != b->situation);
}

void add_suite_table(struct buffer *into, bench_rows rows, struct style style)
{
    const enum suite suite = rows.each->labels.suite;
    if (suite != SUITE_CORES || !add_matrix(into, rows, style)) {
        buffer_print(into, "%s\n\n", titles[suite]);
        records_add_table(into, &bench_row_columns, rows.each, rows.count, begins_a_group, style);
    }
    buffer_print(into, "\n");
}
