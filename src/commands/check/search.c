#include "commands/check/search.h"

#include "base/statistics.h"
#include "commands/check/anonymity.h"
#include "commands/check/diagnosis.h"

#include <inttypes.h>
#include <math.h>

/* A coin that is fair gives this much evidence with a chance of e^-12, however often we look. */
#define EVIDENCE_NEEDED 12
#define PLAINLY_MOST 0.75 /* a rate of duplicates that few runs can show to be above a half */

/* Costs and limits are in events. */
enum {
    RUN_COST = 500, /* of starting one */
    ANONYMITY_COST_PER_THREAD = 4000,
    VISIT_CREDIT = 40000,
    SMALL_N = 8, /* up to here, a size gets four times the credit */
    MOST_FAIR_EVENTS = 5000000,
    MOST_HOSTILE_EVENTS = 1000000,
    LEAST_HOSTILE_EVENTS = 20000,
    HOSTILE_OVER_FAIR = 20,
    RUNS_PER_ANONYMITY_TEST = 61, /* a prime, so that every kind of adversary gets its turn */
    SIZES_PER_ANONYMITY_TEST = 12,
    LARGEST_N_RUN_TO_THE_LIMIT = 64,
    BRIEF_HOSTILITY = 8, /* draws */
    QUICK_ROUNDS = 5000,
    WEIGHING_EVENTS = 1000000,
    VISITS_TO_SIMPLIFY = 4,
    FURTHER_VISITS_BELOW = 8
};

struct searcher {
    struct search *search;
    struct checker *checker;
    const struct naming_plan *plan;
    uint64_t deadline_ns;
};

static uint64_t most_fair_events(uint64_t n)
{
    return max_u64(MOST_FAIR_EVENTS, 1000 * n);
}

/* Steps of 9 change both the winners and the draws, and pass through all 64 kinds. */
static uint64_t seed_of(const struct search *search, const struct ground *ground)
{
    const uint64_t first = scramble(scramble(search->seed) + ground->n) % (UINT64_C(1) << 20);
    return (first + ground->runs / ADVERSARY_KINDS) * ADVERSARY_KINDS +
           ground->runs * (WINNERS_COUNT + 1) % ADVERSARY_KINDS;
}

static struct adversarial_run run_counted(struct searcher *searcher, struct stage *stage,
                                          struct ground *ground, uint64_t seed,
                                          uint64_t most_events)
{
    searcher->search->current_n = ground->n;
    searcher->search->current_seed = seed;
    const struct adversarial_run run =
        run_and_judge(stage, seed, most_events, (struct observer){0});
    ground->credit -= (int64_t)(run.events + RUN_COST);
    if (run.status == PRAM_ERROR_RESOURCES)
        error_describe(&searcher->search->shortage, "n = %" PRIu64 ": %.400s", run.n, run.what);
    return run;
}

/* Whether fair runs with one processor fewer all end far within the checker's limit on rounds. */
static bool is_quick_below(struct searcher *searcher, uint64_t n)
{
    if (n == 1)
        return true;
    struct stage stage;
    bool is_quick = stage_open(&stage, searcher->checker, searcher->plan, n - 1, NULL);
    for (uint64_t seed = 0; is_quick && seed < WINNERS_COUNT; seed++) {
        searcher->search->current_n = n - 1;
        searcher->search->current_seed = seed;
        const struct adversarial_run run =
            run_and_judge(&stage, seed, QUICK_ROUNDS * n, (struct observer){0});
        is_quick = run.status == PRAM_OK && run.rounds <= QUICK_ROUNDS;
    }
    stage_close(&stage);
    return is_quick;
}

/*
 * Whether a run that was cut off should have ended. An algorithm that is merely slow is slow with
 * one processor fewer too. Hostile draws may rightly mislead a Monte Carlo algorithm about the
 * size, but not a Las Vegas one, which is told it.
 */
static bool should_have_ended(struct searcher *searcher, const struct stage *stage,
                              struct ground *ground, const struct adversarial_run *run)
{
    const struct adversary *adversary = &stage->adversary;
    const bool was_briefly_hostile = adversary->end_draw - adversary->first_draw <= BRIEF_HOSTILITY;
    if (!run->was_cut_off || stage->n > LARGEST_N_RUN_TO_THE_LIMIT || ground->is_slow ||
        !(run->is_fair || (stage->plan.algorithm->las_vegas && was_briefly_hostile)))
        return false;
    ground->is_slow = !is_quick_below(searcher, stage->n);
    return !ground->is_slow;
}

/* The log of how much likelier the counts are at their own rate than at a half. */
static double evidence_against_a_half(uint64_t hits, uint64_t trials)
{
    const double misses = (double)(trials - hits);
    const double rate = (double)hits / (double)trials;
    return (double)hits * log(2 * rate) + (misses > 0 ? misses * log(2 - 2 * rate) : 0) -
           log((double)trials + 1);
}

static void count_if_fair(const struct stage *stage, struct ground *ground,
                          const struct adversarial_run *run)
{
    if (!run->is_fair || run->status != PRAM_OK || run->flaw)
        return;
    ground->longest_fair = max_u64(ground->longest_fair, run->events);
    ground->fair[stage->adversary.winners].runs++;
    ground->fair[stage->adversary.winners].duplicates += run->is_unlucky;
}

/*
 * Counts duplicates in fresh runs of the same kind, for as long as the evidence of a rate above a
 * half keeps up with their cost. A rate just above it is left for a larger n to show.
 */
static void weigh_duplicates(struct searcher *searcher, struct stage *stage, struct ground *ground,
                             struct adversarial_run *run)
{
    uint64_t hits = 0;
    double events = 0;
    for (uint64_t trials = 1;; trials++) {
        const struct adversarial_run next =
            run_counted(searcher, stage, ground,
                        scramble(run->seed + trials) / 4 / ADVERSARY_KINDS * ADVERSARY_KINDS +
                            run->seed % ADVERSARY_KINDS,
                        most_fair_events(stage->n));
        count_if_fair(stage, ground, &next);
        hits += next.is_unlucky;
        events += (double)(next.events + RUN_COST);
        const struct rate rate = rate_of(hits, trials);
        if (rate.rate > 0.5 && evidence_against_a_half(hits, trials) > EVIDENCE_NEEDED) {
            run->flaw = FLAW_DUPLICATES;
            adversarial_run_add_words(
                run,
                "it %s more often than not: in %" PRIu64 " of %" PRIu64
                " runs with fair draws, a rate of %.2f to %.2f. In this one:",
                algorithm_has_judge(stage->plan.algorithm) ? "is unlucky" : "gives duplicate names",
                hits, trials, rate.low, rate.high);
            return;
        }
        /* If the evidence is nearly enough, the search may overrun by twice its budget. */
        const uint64_t overtime_ns =
            rate.low > 0.5 ? (uint64_t)(2e9 * searcher->search->seconds) : 0;
        if (rate.high < 0.5 || (events > WEIGHING_EVENTS && rate.rate < PLAINLY_MOST) ||
            (!searcher->search->replays && os_now_ns() > searcher->deadline_ns + overtime_ns))
            return;
    }
}

static void test_anonymity(struct search *search, struct stage *stage, struct ground *ground,
                           struct adversarial_run *run)
{
    if (stage->n > LARGEST_N_ON_THREADS)
        return;
    search->anonymity_tests += anonymity_test(stage, run);
    /* An event costs about ten times as much on threads. */
    ground->credit -=
        (int64_t)(ANONYMITY_COST_PER_THREAD * stage->n + 12 * min_u64(run->events, 1 << 17));
}

static struct adversarial_run try_seed(struct searcher *searcher, struct stage *stage,
                                       struct ground *ground, uint64_t seed)
{
    const bool replays = searcher->search->replays;
    adversary_begin(&stage->adversary, seed, stage->n, stage->roles);
    const uint64_t hostile_events = LEAST_HOSTILE_EVENTS + HOSTILE_OVER_FAIR * ground->longest_fair;
    /* Where nothing ended at the size below, only a run's beginning is worth the time. */
    const bool is_hopeless = ground > searcher->search->grounds && ground[-1].runs > 0 &&
                             ground[-1].cut_off == ground[-1].runs;
    const uint64_t fair_events = most_fair_events(stage->n) / (is_hopeless ? 40 : 1);
    struct adversarial_run run =
        run_counted(searcher, stage, ground, seed,
                    adversary_draws_fairly(&stage->adversary) || replays
                        ? fair_events
                        : min_u64(min_u64(hostile_events, MOST_HOSTILE_EVENTS), fair_events));
    if (should_have_ended(searcher, stage, ground, &run))
        run = run_counted(searcher, stage, ground, seed, 0);
    count_if_fair(stage, ground, &run);
    const __typeof__(*ground->fair) *fair = &ground->fair[stage->adversary.winners];
    if (run.is_fair && run.is_unlucky && 2 * fair->duplicates > fair->runs)
        weigh_duplicates(searcher, stage, ground, &run);
    /* Threads are slow, so only n = 2 tries every kind of adversary on them from the start. */
    const bool is_due =
        stage->n <= SMALL_N
            ? ground->runs % RUNS_PER_ANONYMITY_TEST == 0 ||
                  (stage->n == 2 && ground->runs < ADVERSARY_KINDS)
            : ground->runs == 0 &&
                  (ground - searcher->search->grounds) % SIZES_PER_ANONYMITY_TEST == 0;
    if (run.flaw || replays || is_due)
        test_anonymity(searcher->search, stage, ground, &run);
    ground->runs++;
    ground->cut_off += run.was_cut_off;
    return run;
}

/* The least n comes first, then fair draws, and then the fewest events. */
static bool is_simpler(const struct adversarial_run *a, const struct adversarial_run *b)
{
    return !b->flaw || compare_keys((uint64_t[]){a->n, !a->is_fair, a->events},
                                    (uint64_t[]){b->n, !b->is_fair, b->events}, 3) < 0;
}

static bool must_stop(const struct searcher *searcher)
{
    return *searcher->search->shortage.message || os_now_ns() > searcher->deadline_ns;
}

static void visit(struct searcher *searcher, struct ground *ground)
{
    struct search *search = searcher->search;
    ground->credit += ground->n <= SMALL_N ? 4 * VISIT_CREDIT : VISIT_CREDIT;
    if (ground->credit <= 0)
        return;
    struct stage stage;
    if (stage_open(&stage, searcher->checker, searcher->plan, ground->n, &search->shortage)) {
        do {
            const struct adversarial_run run =
                try_seed(searcher, &stage, ground, seed_of(search, ground));
            if (run.flaw && is_simpler(&run, &search->found))
                search->found = run;
        } while (ground->credit > 0 && !must_stop(searcher));
    }
    stage_close(&stage);
}

/*
 * After a find it goes on for a few more visits, to that size, and then to the smaller ones alone.
 */
static void visit_sizes(struct searcher *searcher)
{
    struct search *search = searcher->search;
    struct ground *const end = search->grounds + search->ground_count;
    unsigned visits_left = VISITS_TO_SIMPLIFY + FURTHER_VISITS_BELOW;
    for (bool is_first = true; visits_left > 0; visits_left -= search->found.flaw != FLAW_NONE) {
        for (struct ground *ground = search->grounds;
             ground < end && (!search->found.flaw ||
                              ground->n < search->found.n + (visits_left > FURTHER_VISITS_BELOW));
             ground++) {
            if (!is_first && must_stop(searcher))
                return;
            is_first = false;
            visit(searcher, ground);
        }
    }
}

void search_run(struct search *search, struct checker *checker, const struct naming_plan *plan,
                FILE *explanation, FILE *trace)
{
    struct searcher searcher = {search, checker, plan,
                                os_now_ns() + (uint64_t)(search->seconds * 1e9)};
    if (!search->replays)
        visit_sizes(&searcher);
    if (!search->replays && !search->found.flaw)
        return;
    struct stage stage;
    struct adversarial_run *found = &search->found;
    if (stage_open(&stage, checker, plan, search->replays ? search->grounds->n : found->n,
                   &search->shortage)) {
        if (search->replays)
            *found = try_seed(&searcher, &stage, search->grounds, search->seed);
        search->current_n = found->n;
        search->current_seed = found->seed;
        if (found->flaw == FLAW_NAMES || found->flaw == FLAW_DUPLICATES)
            diagnosis_of_names(&stage, found);
        if (explanation || trace)
            diagnosis_record_rounds(&stage, found, explanation, trace);
    }
    stage_close(&stage);
}
