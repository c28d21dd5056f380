#include "benchmarks/answers.h"

#include "bench/barriers/barriers.h"
#include "bench/suites/hardware.h"
#include "benchmarks/tables.h"
#include "results/contest.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define WORTH_A_CHANGE 0.9

static struct entrant row_entrant(const struct bench_row *row)
{
    struct buffer name = {0};
    add_contender_name(&name, row);
    return (struct entrant){buffer_keep(&name),
                            1e-9 *
                                (row->cut_off ? row->real_time_at_least : row->figures.real_time),
                            {1e-9 * row->real_time_low, 1e-9 * row->real_time_high},
                            row->confidence,
                            row->cut_off};
}

/* "16 threads beside a busy process" */
static struct buffer circumstances_of(const struct bench_row *row)
{
    static const char *const situations[] = {"", ", one of them late", " beside a busy process",
                                             " on one CPU"};
    const struct labels *labels = &row->labels;
    struct buffer text = {0};
    buffer_print(&text, "%" PRIu64 " thread%s%s", labels->threads, labels->threads > 1 ? "s" : "",
                 situations[labels->situation]);
    if (labels->pin)
        buffer_print(&text, ", pin %s", labels->pin);
    return text;
}

static void add_contest(struct answers *answers, struct buffer *text, struct entrant *entrants,
                        size_t count)
{
    answers->has_doubts |= contest_add_answer(text, entrants, count);
    LIST_ADD(answers->sentences, buffer_keep(text));
}

static bool ends_a_group(bench_rows rows, const struct bench_row *row)
{
    return row + 1 == rows.each + rows.count || !rows_are_comparable(row, row + 1);
}

/* For each set of comparable rows, a sentence on the fastest of those that compete. */
static void answer_each_size(struct answers *answers, bench_rows rows,
                             bool (*competes)(const struct bench_row *row))
{
    LIST_OF(struct entrant) entrants = {0};
    FOR_EACH (row, rows) {
        if (competes(row))
            LIST_ADD(entrants, row_entrant(row));
        if (entrants.count == 0 || !ends_a_group(rows, row))
            continue;
        struct buffer text = circumstances_of(row);
        buffer_print(&text, ": ");
        add_contest(answers, &text, entrants.each, entrants.count);
        entrants.count = 0;
    }
    free(entrants.each);
}

static bool is_an_algorithm(const struct bench_row *row)
{
    return row->labels.engine;
}

static bool is_on_threads(const struct bench_row *row)
{
    return is_an_algorithm(row) && !row->labels.workers;
}

static void answer_naming(struct answers *answers, bench_rows rows)
{
    bool has_threads = false;
    FOR_EACH (row, rows)
        has_threads |= is_on_threads(row);
    answer_each_size(answers, rows, has_threads ? is_on_threads : is_an_algorithm);
}

static bool is_a_barrier_of_its_own(const struct bench_row *row)
{
    return row->labels.role != ROLE_LIMIT && row->labels.role != ROLE_SHAPE;
}

/* A user's barrier is always set beside ours, and one of our shapes only if it does better. */
static void answer_barrier(struct answers *answers, bench_rows rows)
{
    answer_each_size(answers, rows, is_a_barrier_of_its_own);
    FOR_EACH (row, rows) {
        const struct bench_row *usual = rows_find(rows, row, DEFAULT_BARRIER->name);
        if (!usual)
            continue;
        struct entrant pair[] = {row_entrant(row), row_entrant(usual)};
        struct buffer text = circumstances_of(row);
        if (row->labels.role == ROLE_USER) {
            buffer_print(&text, ", %s against ours: ", pair[0].name);
            add_contest(answers, &text, pair, 2);
        } else if (row->labels.role == ROLE_SHAPE && entrant_beats(&pair[0], &pair[1]) &&
                   pair[0].time < WORTH_A_CHANGE * pair[1].time) {
            buffer_print(&text, ": %s is ", pair[0].name);
            entrant_add_lead(&text, &pair[0], &pair[1]);
            buffer_print(&text, ". 'run --barrier %s' chooses it.", strchr(pair[0].name, '-') + 1);
            LIST_ADD(answers->sentences, buffer_keep(&text));
        }
        buffer_free(&text);
    }
}

static void answer_contention(struct answers *answers, bench_rows rows)
{
    const char *const overheads[][2] = {{"write-own", "writing a register each takes"},
                                        {"write-one-random", "all writing one takes"},
                                        {packed_atomics.name, "false sharing takes"}};
    const size_t before = answers->sentences.count;
    FOR_EACH (last, rows) {
        struct buffer text = circumstances_of(last);
        size_t said = 0;
        for (size_t i = 0; ends_a_group(rows, last) && i < COUNT_OF(overheads); i++) {
            const struct bench_row *row = rows_find(rows, last, overheads[i][0]);
            const char *base = row && row_is_a_round(row) ? BARE_BARRIER : padded_atomics.name;
            if (!row || !rows_find(rows, row, base))
                continue;
            struct entrant a = row_entrant(row);
            struct entrant b = row_entrant(rows_find(rows, row, base));
            bool differ = entrant_beats(&a, &b) || entrant_beats(&b, &a);
            buffer_print(&text, "%s%s %s times as long as %s", said++ ? "; " : ": ",
                         overheads[i][1], brief_ratio(a.time / b.time).text, b.name);
            if (differ)
                buffer_print(&text, " (%s to %s)",
                             brief_ratio(a.interval.low / b.interval.high).text,
                             brief_ratio(a.interval.high / b.interval.low).text);
            else
                buffer_print(&text, " (%s)",
                             a.confidence > 0 ? "no clear difference" : "one reading");
            answers->has_doubts |= !differ && a.confidence > 0;
        }
        if (said)
            LIST_ADD(answers->sentences, keep_text("%s.", text.text));
        buffer_free(&text);
    }
    if (answers->sentences.count == before)
        answer_each_size(answers, rows, row_is_a_round);
}

static void answer_cores(struct answers *answers, bench_rows rows)
{
    text_list shared = rows_list_shared(rows);
    FOR_EACH (shares, shared) {
        struct sample times = {0};
        FOR_EACH (row, rows)
            if (!row->cut_off && is_same_text(row->labels.shares, *shares))
                sample_add(&times, row->figures.real_time);
        const char *range =
            times.count < 2
                ? ""
                : keep_text(" (%s to %s over %d pairs)", brief_ns(sample_quantile(&times, 0)).text,
                            brief_ns(sample_quantile(&times, 1)).text, (int)times.count);
        if (times.count > 0)
            LIST_ADD(answers->sentences,
                     keep_text("A cache line took %s to pass between CPUs that share %s%s.",
                               brief_ns(sample_median(&times)).text, *shares, range));
        sample_free(&times);
    }
    free(shared.each);
}

/* A row's other pinnings come right after it. */
static const struct bench_row *find_twin(bench_rows rows, const struct bench_row *row,
                                         const char *pin)
{
    size_t stem = (size_t)(strrchr(row->run_name, '/') - row->run_name) + 1;
    for (const struct bench_row *twin = row + 1;
         twin < rows.each + rows.count && strncmp(twin->run_name, row->run_name, stem) == 0; twin++)
        if (is_same_text(twin->labels.pin, pin))
            return twin;
    return NULL;
}

static void answer_pinnings(struct answers *answers, bench_rows rows, const char *first,
                            const char *other)
{
    unsigned compared = 0;
    unsigned wins[2] = {0};
    double log_ratios = 0;
    struct entrant pair[2];
    FOR_EACH (row, rows) {
        const struct bench_row *twin =
            is_same_text(row->labels.pin, first) ? find_twin(rows, row, other) : NULL;
        if (!twin || row->cut_off || twin->cut_off)
            continue;
        pair[0] = row_entrant(row);
        pair[1] = row_entrant(twin);
        compared++;
        wins[0] += entrant_beats(&pair[0], &pair[1]);
        wins[1] += entrant_beats(&pair[1], &pair[0]);
        log_ratios += log(pair[1].time / pair[0].time);
    }
    if (compared == 0)
        return;
    struct buffer text = {0};
    buffer_print(&text, "With --pin %s against --pin %s: ", other, first);
    if (compared == 1) {
        pair[0].name = keep_text("--pin %s", first);
        pair[1].name = keep_text("--pin %s", other);
        add_contest(answers, &text, pair, 2);
        return;
    }
    answers->has_doubts = true;
    if (wins[0] + wins[1] == 0) {
        buffer_print(&text, "no clear difference in any of %u rows.", compared);
    } else {
        buffer_print(
            &text,
            "of %u rows, --pin %s is faster in %u and --pin %s in %u, and %u show no clear "
            "difference. In the geometric mean, --pin %s takes %s times as long.",
            compared, other, wins[1], first, wins[0], compared - wins[0] - wins[1], other,
            brief_ratio(exp(log_ratios / compared)).text);
    }
    LIST_ADD(answers->sentences, buffer_keep(&text));
}

struct answers answer_suite(const struct plan *plan, bench_rows rows)
{
    static void (*const answerers[SUITES_END])(struct answers *, bench_rows) = {
        NULL, answer_naming, answer_barrier, answer_contention, answer_cores};
    struct answers answers = {0};
    for (size_t i = 0; i < plan->pinning_count; i++) {
        bench_rows alike = {0};
        FOR_EACH (row, rows)
            if (!row->labels.pin || strcmp(row->labels.pin, plan->pinnings[i].name) == 0)
                LIST_ADD(alike, *row);
        answerers[rows.each->labels.suite](&answers, alike);
        free(alike.each);
    }
    for (size_t i = 1; i < plan->pinning_count; i++)
        answer_pinnings(&answers, rows, plan->pinnings[0].name, plan->pinnings[i].name);
    return answers;
}
