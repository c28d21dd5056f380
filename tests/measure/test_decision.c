/* The rule that decides which is fastest, on seeded readings from imagined machines. */
#include "fixtures.h"

#include "library/internal.h"
#include "measure/decision.h"

#include <math.h>

TestSuite(decision, .timeout = 120);

enum {
    MOST_CONTENDERS = 10,
    MOST_TURNS = 120
};

enum weather {
    CALM,
    DRIFT,
    STEPS,
    HEAVY_TAILS,
    CORRELATED,
    FIRST_IS_SLOW,
    WEATHERS_END
};

struct machine {
    enum weather weather;
    double noise; /* of a reading's logarithm */
    uint64_t seed;
    double state;
};

static double uniform(struct machine *machine)
{
    return ((double)(scramble(machine->seed += 0x9e3779b97f4a7c15) >> 11) + 0.5) * 0x1p-53;
}

static double normal(struct machine *machine)
{
    double radius = sqrt(-2 * log(uniform(machine)));
    return radius * cos(2 * M_PI * uniform(machine));
}

/* The machine's state moves on with every reading, whoever's it is. */
static double read_time(struct machine *machine, size_t place_in_turn)
{
    double noise = machine->noise * normal(machine);
    if (machine->weather == DRIFT)
        machine->state += 0.01;
    if (machine->weather == STEPS && uniform(machine) < 0.1)
        machine->state = log(5) - machine->state;
    if (machine->weather == HEAVY_TAILS)
        noise = fmin(50, machine->noise * fabs(tan(M_PI * uniform(machine))));
    if (machine->weather == CORRELATED)
        machine->state = 0.9 * machine->state + 0.05 * normal(machine);
    if (machine->weather == FIRST_IS_SLOW)
        machine->state = place_in_turn == 0 ? 0.3 : 0;
    return exp(machine->state + noise);
}

/* Besides the two ways of stopping. */
#define TURNS_SCREENED ((enum stopping)(TURNS_ADAPTIVE + 1))

/* Takes turns as bench does. Contender 0 takes `factor` times as long as the others. */
static void compete(struct machine machine, size_t count, double factor, enum stopping stopping,
                    struct standing *standings)
{
    struct contender contenders[MOST_CONTENDERS] = {0};
    memset(standings, 0, count * sizeof *standings);
    bool is_open = true;
    for (uint64_t turn = 0; turn < MOST_TURNS && is_open; turn++) {
        size_t order[MOST_CONTENDERS];
        shuffle_turn(order, count, &machine.seed);
        for (size_t i = 0, place = 0; i < count; i++)
            if (standings[order[i]].verdict <= STANDING_FASTEST)
                LIST_ADD(contenders[order[i]].timings,
                         (struct timing){
                             turn, read_time(&machine, place++) * (order[i] ? 1 : factor), false});
        if (turn + 1 < (stopping == TURNS_FIXED ? MOST_TURNS : FEWEST_TURNS))
            continue;
        if (stopping == TURNS_SCREENED)
            decide_after_screening(contenders, count, false, standings);
        else
            decide(contenders, count, stopping, standings);
        is_open = false;
        for (size_t i = 0; i < count; i++)
            is_open |= standings[i].verdict == STANDING_UNDECIDED;
    }
    for (size_t i = 0; i < count; i++)
        free(contenders[i].timings.each);
}

struct rates {
    double any_slower;
    double first_slower;
    double first_won; /* it leads, and another is called slower */
    double all_tied;
    double first_missed; /* its interval does not hold its true ratio */
};

static struct rates count_verdicts(enum weather weather, double noise, size_t count, double factor,
                                   enum stopping stopping, unsigned runs)
{
    struct rates rates = {0};
    for (unsigned run = 0; run < runs; run++) {
        struct standing standings[MOST_CONTENDERS];
        compete((struct machine){weather, noise, scramble(run + 1), 0}, count, factor, stopping,
                standings);
        size_t verdicts[STANDING_SLOWER + 1] = {0};
        for (size_t i = 0; i < count; i++)
            verdicts[standings[i].verdict]++;
        rates.any_slower += (verdicts[STANDING_SLOWER] > 0) / (double)runs;
        rates.first_slower += (standings[0].verdict == STANDING_SLOWER) / (double)runs;
        rates.first_won +=
            (standings[0].verdict == STANDING_FASTEST && verdicts[STANDING_SLOWER]) / (double)runs;
        rates.all_tied += (verdicts[STANDING_TIE] == count - 1) / (double)runs;
        rates.first_missed +=
            (standings[0].low > factor || standings[0].high < factor) / (double)runs;
    }
    return rates;
}

/* So much noise that the margin of 2% gives no help. */
Test(decision, equals_are_seldom_called_slower_in_any_weather)
{
    for (enum weather weather = CALM; weather < WEATHERS_END; weather++) {
        for (enum stopping stopping = TURNS_FIXED; stopping <= TURNS_SCREENED; stopping++) {
            cr_assert_leq(count_verdicts(weather, 1, 2, 1, stopping, 300).any_slower, 0.05, "%d",
                          weather);
            /* Deciding after every turn is slow, so those calls have fewer runs or contenders. */
            const size_t count = stopping == TURNS_SCREENED ? 4 : 10;
            const unsigned runs = stopping == TURNS_ADAPTIVE ? 20 : 100;
            cr_assert_leq(count_verdicts(weather, 1, count, 1, stopping, runs).any_slower, 0.0501,
                          "%d", weather);
        }
    }
}

Test(decision, ten_percent_is_found_in_any_weather_and_never_called_faster)
{
    for (enum weather weather = CALM; weather < FIRST_IS_SLOW; weather++) {
        for (enum stopping stopping = TURNS_FIXED; stopping <= TURNS_SCREENED; stopping++) {
            struct rates rates = count_verdicts(weather, 0.05, 2, 1.1, stopping, 200);
            cr_assert_geq(rates.first_slower, 0.85, "%d: %g", weather, rates.first_slower);
            cr_assert_eq(rates.first_won, 0);
            cr_assert_leq(rates.first_missed, 0.06, "%d: %g", weather, rates.first_missed);
        }
    }
}

Test(decision, ten_percent_is_found_among_ten_contenders)
{
    struct rates rates = count_verdicts(CORRELATED, 0.05, 10, 1.1, TURNS_ADAPTIVE, 40);
    cr_assert_geq(rates.first_slower, 0.85, "%g", rates.first_slower);
    cr_assert_eq(rates.first_won, 0);
}

Test(decision, steady_equals_tie_and_under_two_percent_is_never_a_win)
{
    cr_assert_geq(count_verdicts(DRIFT, 0.02, 4, 1, TURNS_ADAPTIVE, 50).all_tied, 0.9);
    cr_assert_float_eq(count_verdicts(CALM, 1e-4, 2, 1.019, TURNS_ADAPTIVE, 50).all_tied, 1, 1e-9);
    cr_assert_eq(count_verdicts(HEAVY_TAILS, 1e-3, 2, 1.015, TURNS_FIXED, 50).any_slower, 0);
}

/* The second of two contenders. The first always takes 1, and a negative time is a bound. */
static struct standing second_of(const double *times, size_t count, enum stopping stopping,
                                 bool has_collapsed)
{
    struct contender pair[2] = {{.has_collapsed = false}, {.has_collapsed = has_collapsed}};
    for (size_t turn = 0; turn < count; turn++) {
        LIST_ADD(pair[0].timings, (struct timing){turn, 1, false});
        LIST_ADD(pair[1].timings, (struct timing){turn, fabs(times[turn]), times[turn] < 0});
    }
    struct standing standings[2];
    decide(pair, 2, stopping, standings);
    free(pair[0].timings.each);
    free(pair[1].timings.each);
    return standings[1];
}

Test(decision, the_interval_is_of_order_statistics_that_can_be_worked_out_by_hand)
{
    const double times[] = {1.5, 1.1, 1.4, 1.2, 1.6, 1.3, 1.7, 1.8, 1.9, 2.0};
    cr_assert_eq(second_of(times, 5, TURNS_FIXED, false).verdict, STANDING_UNDECIDED);
    /* 2 / 2^6 and 2 (1 + 10) / 2^10 are each just under 1 / 30. */
    struct standing six = second_of(times, 6, TURNS_FIXED, false);
    struct standing ten = second_of(times, 10, TURNS_FIXED, false);
    cr_assert(six.verdict == STANDING_SLOWER && six.low == 1.1 && six.high == 1.6);
    cr_assert(ten.low == 1.2 && ten.high == 1.9);
    cr_assert_eq(second_of(times, 7, TURNS_ADAPTIVE, false).verdict, STANDING_UNDECIDED);
    cr_assert_eq(second_of(times, 9, TURNS_ADAPTIVE, false).low, 1.1);
}

Test(decision, one_that_is_far_behind_or_has_collapsed_needs_few_turns)
{
    const double far[] = {4, 5, 3, 9, 4, 4};
    cr_assert_eq(second_of(far, 5, TURNS_ADAPTIVE, false).verdict, STANDING_UNDECIDED);
    cr_assert_eq(second_of(far, 6, TURNS_ADAPTIVE, false).verdict, STANDING_SLOWER);
    struct standing collapsed = second_of((double[]){-500}, 1, TURNS_ADAPTIVE, true);
    cr_assert(collapsed.verdict == STANDING_SLOWER && collapsed.is_bound && isnan(collapsed.high));
    cr_assert_eq(second_of((double[]){-500}, 1, TURNS_ADAPTIVE, false).verdict, STANDING_UNDECIDED);
}

Test(decision, a_bound_never_leads_or_ties)
{
    const double low[] = {-0.5, -0.5, -0.5, -0.5, -0.5, -0.5};
    const double level[] = {-1, -1, -1, -1, -1, -1};
    cr_assert_eq(second_of(low, 6, TURNS_FIXED, false).verdict, STANDING_UNDECIDED);
    cr_assert_eq(second_of(level, 6, TURNS_FIXED, false).verdict, STANDING_UNDECIDED);
}

/* Each contender takes one time while it is screened, and another in that many later turns. */
static void screen(const double (*times)[2], size_t count, uint64_t later_turns,
                   struct standing *standings)
{
    struct contender contenders[MOST_CONTENDERS] = {0};
    for (size_t i = 0; i < count; i++)
        for (uint64_t turn = 0; turn < SCREENING_TURNS + (times[i][1] > 0) * later_turns; turn++)
            LIST_ADD(contenders[i].timings,
                     (struct timing){turn, times[i][turn >= SCREENING_TURNS], false});
    decide_after_screening(contenders, count, false, standings);
    for (size_t i = 0; i < count; i++)
        free(contenders[i].timings.each);
}

Test(decision, finalists_are_judged_on_fresh_turns_and_pay_only_for_their_own_pairs)
{
    const double times[][2] = {{1, 1.2}, {1.1, 1}, {3.2, 0}, {5, 0}, {5, 0}, {5, 0}, {5, 0}};
    struct standing standings[COUNT_OF(times)];
    const unsigned needed = turns_for_a_verdict(2, TURNS_ADAPTIVE);
    screen(times, COUNT_OF(times), needed - 1, standings);
    cr_expect_eq(standings[0].verdict, STANDING_UNDECIDED);
    screen(times, COUNT_OF(times), needed, standings);
    cr_expect(standings[0].verdict == STANDING_SLOWER && standings[0].low == 1.2);
    cr_expect_eq(standings[0].turns, needed);
    cr_expect_eq(standings[1].verdict, STANDING_FASTEST);
    cr_expect_eq(standings[2].verdict, STANDING_SLOWER);
    cr_expect_float_eq(standings[2].ratio, 3.2 / 1.1, 1e-12);
}

Test(decision, the_screening_spends_none_of_the_error)
{
    cr_assert_lt((unsigned)SCREENING_TURNS, turns_for_a_verdict(2, TURNS_ADAPTIVE));
}

Test(decision, the_fewest_threads_that_come_within_a_tie_are_chosen)
{
    struct standing sweep[] = {{.ratio = 1.9, .low = 1.8, .high = 2},
                               {.ratio = 1.03, .low = 1.02, .high = 1.04},
                               {.ratio = 1, .low = 1, .high = 1}};
    bool is_sure;
    cr_expect(decide_fewest_threads(sweep, 3, &is_sure) == 1 && is_sure);
    sweep[1].high = 1.08;
    cr_expect(decide_fewest_threads(sweep, 3, &is_sure) == 1 && !is_sure);
    sweep[1].ratio = 1.06;
    cr_expect(decide_fewest_threads(sweep, 3, &is_sure) == 2 && !is_sure);
    sweep[1].low = 1.051;
    cr_expect(decide_fewest_threads(sweep, 3, &is_sure) == 2 && is_sure);
}

/* Fisher's test gives 0.0016 for 9 errors against none in 100 trials each, and 0.00077 for 10. */
Test(decision, more_errors_must_be_beyond_chance)
{
    cr_expect_not(errs_more_often((struct error_count){0, 100}, (struct error_count){9, 100}));
    cr_expect(errs_more_often((struct error_count){0, 100}, (struct error_count){10, 100}));
    cr_expect_not(errs_more_often((struct error_count){100, 100}, (struct error_count){0, 100}));
    cr_expect_not(errs_more_often((struct error_count){0, 0}, (struct error_count){0, 0}));
    cr_expect_not(errs_more_often((struct error_count){300000000, 1000000000},
                                  (struct error_count){300010000, 1000000000}));
    cr_expect(errs_more_often((struct error_count){300000000, 1000000000},
                              (struct error_count){300100000, 1000000000}));
}
