#include "measure/decision.h"

#include "library/internal.h"

#include <math.h>

/* Under 5%, which leaves room for the rule on contenders that are far behind. */
#define ERROR_RATE (1.0 / 30)
#define ERRORS_ERROR_RATE 1e-3

/* The ratios of two contenders, each sorted. They differ only where a reading was cut off. */
struct ratios {
    double *as_read;
    double *least;
    double *most;
    size_t count;
};

static int compare_reals(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

static struct ratios pair_up(const struct contender *a, const struct contender *b)
{
    const size_t room = min_u64(a->timings.count, b->timings.count);
    double *all = allocate(3 * room, sizeof *all);
    struct ratios ratios = {all, all + room, all + 2 * room, 0};
    for (size_t i = 0, j = 0; i < a->timings.count && j < b->timings.count;) {
        const struct timing *ours = &a->timings.each[i];
        const struct timing *theirs = &b->timings.each[j];
        i += ours->turn <= theirs->turn;
        j += theirs->turn <= ours->turn;
        if (ours->turn != theirs->turn || !(ours->time > 0 && theirs->time > 0))
            continue;
        const double ratio = ratios.as_read[ratios.count] = ours->time / theirs->time;
        ratios.least[ratios.count] = theirs->is_bound ? 0 : ratio;
        ratios.most[ratios.count++] = ours->is_bound ? INFINITY : ratio;
    }
    for (size_t i = 0; i < 3; i++)
        qsort(all + i * room, ratios.count, sizeof *all, compare_reals);
    return ratios;
}

/* The geometric mean of the middle two, so that swapping the contenders inverts it. */
static double median_of(const double *sorted, size_t count)
{
    return count ? sqrt(sorted[(count - 1) / 2] * sorted[count / 2]) : NAN;
}

double median_ratio(const struct contender *a, const struct contender *b)
{
    struct ratios ratios = pair_up(a, b);
    double median = median_of(ratios.as_read, ratios.count);
    free(ratios.as_read);
    return median;
}

static double log_beta(double a, double b)
{
    return lgamma(a) + lgamma(b) - lgamma(a + b);
}

static double log_choose(double all, double chosen)
{
    return -log(all + 1) - log_beta(chosen + 1, all - chosen + 1);
}

/*
 * How much likelier that split of the ratios is for a biased coin than for a fair one. By Ville's
 * inequality, with a fair coin it ever reaches x with chance at most 1 / x, however often we look.
 * The bias is drawn from one of two priors: the first finds a large difference soon, and the second
 * a small one.
 */
static double evidence(size_t below, size_t count)
{
    static const double priors[] = {0.5, 8};
    double sum = 0;
    for (size_t i = 0; i < COUNT_OF(priors); i++)
        sum += exp((double)count * M_LN2 - log_beta(priors[i], priors[i]) +
                   log_beta(priors[i] + (double)below, priors[i] + (double)(count - below)));
    return sum / 2;
}

/*
 * The median is excluded wherever fewer than this many ratios lie to one side of it. 0 for nowhere.
 * The evidence falls as the split gets more even, so bisection finds the place.
 */
static size_t fewest_to_one_side(size_t count, enum stopping stopping, double error_rate)
{
    if (stopping == TURNS_FIXED)
        return sign_test_depth(count, error_rate, &(double){0});
    size_t fewest = 0;
    for (size_t most = count / 2; fewest < most;) {
        size_t below = (fewest + most) / 2;
        if (evidence(below, count) * error_rate >= 1)
            fewest = below + 1;
        else
            most = below;
    }
    return fewest;
}

static double known(double ratio)
{
    return ratio > 0 && isfinite(ratio) ? ratio : NAN;
}

static struct standing stand(const struct contender *contender, const struct contender *leader,
                             enum stopping stopping, double error_rate, double far_behind)
{
    struct ratios ratios = pair_up(contender, leader);
    const size_t count = ratios.count;
    size_t outside = fewest_to_one_side(count, stopping, error_rate);
    /* The sign test ignores how large a ratio is, so a hopeless contender would need many turns. */
    if (!outside && count >= (contender->has_collapsed ? 1 : FEWEST_TURNS) &&
        ratios.least[0] >= far_behind)
        outside = 1;
    struct standing standing = {STANDING_UNDECIDED,
                                median_of(ratios.as_read, count),
                                outside ? known(ratios.least[outside - 1]) : NAN,
                                outside ? known(ratios.most[count - outside]) : NAN,
                                count,
                                isinf(median_of(ratios.most, count))};
    if (standing.low >= 1 / TIE_WITHIN && standing.high <= TIE_WITHIN)
        standing.verdict = STANDING_TIE;
    else if (standing.low > LEAST_WIN)
        standing.verdict = STANDING_SLOWER;
    free(ratios.as_read);
    return standing;
}

struct standing stand_against(const struct contender *contender, const struct contender *reference,
                              size_t pairs)
{
    return stand(contender, reference, TURNS_FIXED, ERROR_RATE / (double)pairs, FAR_BEHIND);
}

static bool may_lead(const struct contender *contender)
{
    size_t bounds = 0;
    FOR_EACH (timing, contender->timings)
        bounds += timing->is_bound;
    return 2 * bounds < contender->timings.count;
}

/*
 * The one whose worst median ratio to another is least, or `count` if none may lead. Their own
 * medians would not do, since they may be of different turns.
 */
static size_t find_leader(const struct contender *contenders, size_t count)
{
    size_t leader = count;
    double least = INFINITY;
    for (size_t i = 0; i < count; i++) {
        double worst = may_lead(&contenders[i]) ? 0 : INFINITY;
        for (size_t j = 0; j < count && worst < least; j++)
            if (j != i && may_lead(&contenders[j]))
                worst = fmax(worst, median_ratio(&contenders[i], &contenders[j]));
        leader = worst < least ? i : leader;
        least = fmin(least, worst);
    }
    return leader;
}

/* The same readings pick the leader, so the error is shared among all pairs that might arise. */
static double error_rate_of_a_pair(size_t count)
{
    return ERROR_RATE / fmax(1, (double)count * ((double)count - 1) / 2);
}

unsigned turns_for_a_verdict(size_t count, enum stopping stopping)
{
    unsigned turns = FEWEST_TURNS;
    while (!fewest_to_one_side(turns, stopping, error_rate_of_a_pair(count)))
        turns++;
    return turns;
}

void decide(const struct contender *contenders, size_t count, enum stopping stopping,
            struct standing *standings)
{
    const size_t leader = find_leader(contenders, count);
    const double error_rate = error_rate_of_a_pair(count);
    for (size_t i = 0; i < count; i++) {
        if (leader == count)
            standings[i] = (struct standing){STANDING_UNDECIDED, NAN, NAN, NAN, .turns = 0};
        else if (i == leader)
            standings[i] =
                (struct standing){STANDING_FASTEST, 1, 1, 1, .turns = contenders[i].timings.count};
        else
            standings[i] =
                stand(&contenders[i], &contenders[leader], stopping, error_rate, FAR_BEHIND);
    }
}

/* The contender's timings before that turn, or else from it on. The copy borrows them. */
static struct contender part_of_turns(struct contender contender, uint64_t turn, bool is_before)
{
    size_t before = 0;
    while (before < contender.timings.count && contender.timings.each[before].turn < turn)
        before++;
    contender.timings.count = is_before ? before : contender.timings.count - before;
    if (!is_before && before > 0)
        contender.timings.each += before;
    return contender;
}

/*
 * One that was far behind the screening's leader stays slower. This sets it against the final
 * leader. If one of that one's readings was disturbed, the two leaders' own interval gives the
 * bound.
 */
static void restate(struct standing *standing, const struct contender *screened,
                    const struct contender *leader, double first_leaders_low)
{
    const double chained_low = standing->low * first_leaders_low;
    *standing = stand(screened, leader, TURNS_ADAPTIVE, ERROR_RATE, LEAST_WIN);
    if (standing->verdict != STANDING_SLOWER)
        *standing = (struct standing){STANDING_SLOWER, standing->ratio,   chained_low, NAN,
                                      standing->turns, standing->is_bound};
}

void decide_after_screening(const struct contender *contenders, size_t count, bool keeps_all,
                            struct standing *standings)
{
    struct contender *screened = allocate(count, sizeof *screened);
    struct contender *finalists = allocate(count, sizeof *finalists);
    struct standing *finals = allocate(count, sizeof *finals);
    size_t *numbers = allocate(count, sizeof *numbers);
    for (size_t i = 0; i < count; i++)
        screened[i] = part_of_turns(contenders[i], SCREENING_TURNS, true);
    decide(screened, count, TURNS_ADAPTIVE, standings);
    size_t finalist_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (standings[i].verdict == STANDING_SLOWER && !keeps_all)
            continue;
        numbers[finalist_count] = i;
        finalists[finalist_count++] = part_of_turns(contenders[i], SCREENING_TURNS, false);
    }
    const size_t leader = find_leader(finalists, finalist_count);
    if (leader < finalist_count && finalists[leader].timings.count >= FEWEST_TURNS) {
        decide(finalists, finalist_count, TURNS_ADAPTIVE, finals);
        double first_leaders_low = NAN;
        for (size_t i = 0; i < finalist_count; i++)
            if (standings[numbers[i]].verdict == STANDING_FASTEST)
                first_leaders_low = finals[i].low;
        for (size_t i = 0; i < count; i++)
            if (standings[i].verdict == STANDING_SLOWER)
                restate(&standings[i], &screened[i], &screened[numbers[leader]], first_leaders_low);
        for (size_t i = 0; i < finalist_count; i++)
            standings[numbers[i]] = finals[i];
    }
    free(screened);
    free(finalists);
    free(finals);
    free(numbers);
}

size_t decide_fewest_threads(const struct standing *standings, size_t count, bool *is_sure)
{
    size_t fewest = 0;
    *is_sure = true;
    for (; fewest < count && !(standings[fewest].ratio <= TIE_WITHIN); fewest++)
        *is_sure &= standings[fewest].low > TIE_WITHIN;
    /* The leader itself may be slower than the true best, by as much as any interval allows. */
    for (size_t i = fewest + 1; i < count; i++)
        *is_sure &= standings[fewest].high / standings[i].low <= TIE_WITHIN;
    return fewest;
}

enum change_verdict decide_change(double ratio, struct interval interval, double threshold)
{
    const double same_within = isnan(threshold) ? SAME_WITHIN : 1 + 2 * threshold;
    if (interval.low > 1 && !(ratio <= 1 + threshold))
        return CHANGE_SLOWER;
    if (interval.high < 1 && !(ratio >= 1 / (1 + threshold)))
        return CHANGE_FASTER;
    return interval.low >= 1 / same_within && interval.high <= same_within ? CHANGE_SAME
                                                                           : CHANGE_UNKNOWN;
}

bool slowdown_is_in_doubt(enum change_verdict verdict, double high, double threshold)
{
    return verdict != CHANGE_SLOWER && verdict != CHANGE_FASTER && !(high <= 1 + 2 * threshold);
}

/*
 * Fisher's exact test: the chance that so many of all the errors fall among the new trials. Beyond
 * their mean the terms only shrink, so the sum stops once they no longer matter.
 */
bool errs_more_often(struct error_count old, struct error_count new)
{
    const double errors = (double)old.errors + (double)new.errors;
    const double trials = (double)old.trials + (double)new.trials;
    if (old.errors > old.trials || new.errors > new.trials ||
        !((double)new.errors *trials > errors *(double)new.trials))
        return false;
    double chance = 0;
    double term = 1;
    for (uint64_t more = 0; more <= min_u64(old.errors, new.trials - new.errors) && term > 1e-12 &&
                            chance <= ERRORS_ERROR_RATE;
         more++) {
        term = exp(log_choose((double)new.trials, (double)(new.errors + more)) +
                   log_choose((double)old.trials, (double)(old.errors - more)) -
                   log_choose(trials, errors));
        chance += term;
    }
    return chance <= ERRORS_ERROR_RATE;
}

void shuffle_turn(size_t *order, size_t count, uint64_t *seed)
{
    for (size_t i = 0; i < count; i++) {
        size_t other = scramble(*seed += UINT64_C(0x9e3779b97f4a7c15)) % (i + 1);
        order[i] = i;
        order[i] = order[other];
        order[other] = i;
    }
}
