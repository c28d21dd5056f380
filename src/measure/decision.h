/*
 * Decides which of several contenders is fastest. All of anonpram's verdicts on speed come from
 * here, and docs/methods.md states the rule for users.
 *
 * In a turn, each contender gets one reading, in a random order. Two contenders are compared by
 * their ratios within turns, which cancels the machine's drift. If they are equally fast, the
 * random order makes each ratio as likely to lie above 1 as below, whatever else the machine is
 * doing. So a sign test applies, and it assumes no distribution. The values that it does not
 * exclude are an interval for the median ratio.
 */
#ifndef MEASURE_DECISION_H
#define MEASURE_DECISION_H

#include "base/allocate.h"
#include "base/statistics.h"

#include <stdbool.h>
#include <stdint.h>

#define TIE_WITHIN 1.05
#define LEAST_WIN 1.02 /* the alignment of code alone can make this much difference */
#define FAR_BEHIND 3.0
#define SAME_WITHIN 1.25 /* for a change that is judged with no threshold */

enum {
    FEWEST_TURNS = 6, /* for any verdict; their range holds the median with 95% confidence */
    SCREENING_TURNS = FEWEST_TURNS /* too few for an adaptive sign test, so they spend no error */
};

/* One contender's reading in one turn. */
struct timing {
    uint64_t turn;
    double time;
    bool is_bound; /* it was cut off, so its time is only known to be longer */
};

struct contender {
    LIST_OF(struct timing) timings; /* by ascending turn */
    bool has_collapsed;             /* it was cut off, as was expected, so one reading settles it */
};

enum standing_verdict {
    STANDING_UNDECIDED,
    STANDING_FASTEST,
    STANDING_TIE,
    STANDING_SLOWER
};

/* A contender against the leader. What is not known is NaN. */
struct standing {
    enum standing_verdict verdict;
    double ratio;
    double low;
    double high;
    uint64_t turns; /* in which both were read */
    bool is_bound;  /* the ratio is only known to be larger */
};

enum stopping {
    TURNS_FIXED,   /* their number did not depend on the readings */
    TURNS_ADAPTIVE /* they went on until it was decided, which takes a wider interval */
};

/*
 * Gives each contender its standing. The chance that any sign-test interval of one question misses
 * is at most 1 in 30, if each pair's median ratio is the same in every turn. A contender that is
 * FAR_BEHIND may get the range of its ratios instead, which has no such guarantee. If every
 * contender was mostly cut off, there is no leader and all are undecided.
 */
void decide(const struct contender *contenders, size_t count, enum stopping stopping,
            struct standing *standings);

/*
 * The same, for turns that went on until it was decided. The first ones only screen: those who are
 * not FAR_BEHIND in them are the finalists. These are judged on the later turns alone, so the error
 * is shared only among their own pairs. With `keeps_all`, every contender is a finalist.
 */
void decide_after_screening(const struct contender *contenders, size_t count, bool keeps_all,
                            struct standing *standings);

/*
 * The same for one contender against a reference that was chosen beforehand, after a fixed number
 * of turns. The chance of 1 in 30 is shared among that many such pairs.
 */
struct standing stand_against(const struct contender *contender, const struct contender *reference,
                              size_t pairs);

/*
 * Of contenders that use ever more threads, the first whose ratio is within TIE_WITHIN of the
 * leader, or `count` if none leads. `is_sure` says whether the intervals show that too.
 */
size_t decide_fewest_threads(const struct standing *standings, size_t count, bool *is_sure);

enum change_verdict {
    CHANGE_UNKNOWN,
    CHANGE_SLOWER,
    CHANGE_FASTER,
    CHANGE_SAME
};

/*
 * The gate's verdict on a new time over an old one. `threshold` is the least change that matters,
 * as a share, or NaN for any.
 */
enum change_verdict decide_change(double ratio, struct interval interval, double threshold);

/* True if it was not shown slower, and yet may be slower by twice the threshold. */
bool slowdown_is_in_doubt(enum change_verdict verdict, double high, double threshold);

struct error_count {
    uint64_t errors;
    uint64_t trials;
};

/* For two that err equally often, this is true at most 1 time in 1,000. */
bool errs_more_often(struct error_count old, struct error_count new);

/* The fewest turns in which one of so many contenders can be shown slower, unless FAR_BEHIND. */
unsigned turns_for_a_verdict(size_t count, enum stopping stopping);

/* The median of a's time over b's within turns, or NaN if they share none. */
double median_ratio(const struct contender *a, const struct contender *b);

/* Puts the numbers from 0 to count - 1 in a random order, and moves the seed on. */
void shuffle_turn(size_t *order, size_t count, uint64_t *seed);

#endif
