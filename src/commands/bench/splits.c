#include "commands/bench/splits.h"

#include "base/stop.h"
#include "cli/message.h"
#include "measure/forecast.h"
#include "measure/replay.h"
#include "measure/sampler.h"

#include <math.h>

enum {
    MOST_READINGS = 21
};

#define ROW_SECONDS 0.25  /* for which a quick row is read beyond the fewest turns */
#define PICKS_SHARE 0.035 /* of the budget */

struct split_row {
    struct bench_row *summary;
    struct timed_row timed;
    unsigned readings; /* that it should get */
    struct sample barrier;
    struct sample contention;
};

typedef LIST_OF(struct split_row) split_list;

static bool can_be_split(const struct timed_row *row)
{
    return row->naming.descriptor && !row->workers && row->labels->engine;
}

static struct split_row plan_split(const struct plan *plan, const struct timed_row *row)
{
    struct split_row split = {.timed = *row};
    split.timed.is_split = true;
    split.timed.seconds = fmin(row->seconds, USUAL_READING_SECONDS);
    forecast_reading(&split.timed);
    const double affordable = fmax(FEWEST_TURNS, ROW_SECONDS / split.timed.forecast_seconds);
    split.readings =
        (unsigned)fmin(plan->repetitions ? plan->repetitions : MOST_READINGS,
                       plan->splits_every_row ? fmin(MOST_READINGS, affordable) : MOST_READINGS);
    return split;
}

double splits_forecast(const struct plan *plan, double budget)
{
    double seconds = 0;
    FOR_EACH (row, plan->rows) {
        const struct split_row split =
            can_be_split(row) ? plan_split(plan, row) : (struct split_row){0};
        seconds += split.readings * split.timed.forecast_seconds;
    }
    return plan->splits_every_row ? seconds : fmin(seconds, PICKS_SHARE * budget);
}

static bool is_picked(const struct bench_row *row)
{
    return !row->comparison || is_same_text(row->comparison->pick, row->run_name);
}

static split_list choose_rows(struct bench_result *result, const struct plan *plan)
{
    split_list rows = {0};
    FOR_EACH (summary, result->summaries) {
        const struct timed_row *row = &plan->rows.each[summary->place - 1];
        if (!can_be_split(row) || summary->cut_off ||
            !(plan->splits_every_row || is_picked(summary)))
            continue;
        if (summary->figures.operations > MOST_RECORDED_OPERATIONS) {
            say_note("the time of %s is not split, since a trial is too long to record", row->name);
            continue;
        }
        struct split_row split = plan_split(plan, row);
        split.summary = summary;
        LIST_ADD(rows, split);
    }
    return rows;
}

static void report_progress(void *row)
{
    show_progress(0.99, "splitting %s", ((const struct split_row *)row)->timed.name);
}

/* False if it failed, and has said why. */
static bool take_reading(struct split_row *row, unsigned turn, struct reading *reading)
{
    report_progress(row);
    sampler_take(&row->timed, turn, reading, report_progress, row);
    if (reading->status != PRAM_OK) {
        if (!stop_is_wanted())
            say_error("%s: %s", row->timed.name, reading->error.message);
        row->readings = 0;
        return false;
    }
    sample_add(&row->barrier, reading->barrier_share);
    sample_add(&row->contention, reading->contention_share);
    return true;
}

static double within_whole(double share)
{
    return fmin(1, fmax(0, share));
}

static struct share share_of(struct sample *readings)
{
    const struct interval interval = sample_median_interval(readings);
    return (struct share){within_whole(sample_median(readings)), within_whole(interval.low),
                          within_whole(interval.high)};
}

static void keep_split(struct split_row *row)
{
    if (row->barrier.count > 0) {
        struct split split = {share_of(&row->barrier), share_of(&row->contention),
                              row->barrier.count};
        split.barrier.median = fmin(split.barrier.median, 1 - split.contention.median);
        split.barrier.low = fmin(split.barrier.low, split.barrier.median);
        row->summary->split = row->summary->saved->split = split;
    }
    sample_free(&row->barrier);
    sample_free(&row->contention);
}

void splits_add(struct bench_result *result, const struct plan *plan, double seconds)
{
    const split_list rows = choose_rows(result, plan);
    struct reading *reading = allocate(1, sizeof *reading);
    const uint64_t start_ns = os_now_ns();
    for (unsigned turn = 0; turn < MOST_READINGS; turn++) {
        FOR_EACH (row, rows) {
            const double elapsed = 1e-9 * (double)(os_now_ns() - start_ns);
            if (turn < row->readings && (turn == 0 || elapsed < seconds) && !stop_is_wanted())
                result->complete &= take_reading(row, turn, reading);
        }
    }
    result->complete &= !stop_is_wanted();
    FOR_EACH (row, rows)
        keep_split(row);
    free(reading);
    free(rows.each);
}
