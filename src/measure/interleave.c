#include "measure/interleave.h"

#include "base/stop.h"
#include "base/suspension.h"
#include "library/internal.h"

#include <math.h>

/* How badly a contender needs another turn. */
enum doubt {
    DOUBT_NONE,
    DOUBT_SLIGHT, /* it is undecided, but cannot be much faster than the leader */
    DOUBT_REAL,   /* it may be much faster */
    DOUBT_GROSS,  /* it has no interval yet, or looks twice as slow and is still undecided */
    DOUBTS_END
};

/* Each turn counts for this many times its length, when the groups share out the time. */
static const double prices[DOUBTS_END] = {[DOUBT_SLIGHT] = 50, [DOUBT_REAL] = 5, [DOUBT_GROSS] = 1};

#define MINOR_PRICE 3
#define WIDEST_SIZE 1.1 /* of an interval's high end over its low end */

enum {
    TURNS_PER_SLIGHT_DOUBT = 4 /* while others in the group are in more doubt */
};

struct group {
    size_t first;
    size_t count;
    uint64_t turns;
    double last_seconds; /* that its latest turn took, or that its next should take */
    double price;        /* of a second of its next turn */
    double spent;        /* the price of its turns since the first ones */
    enum doubt doubt;    /* the greatest of its contenders' */
};

struct schedule {
    const struct interleave_request *request;
    LIST_OF(struct group) groups;
    bool *sits_out; /* by contender, in its group's next turn */
    enum doubt *doubts;
    double *seconds; /* that each contender's latest reading took */
    bool is_later;   /* the first turns are over */
    bool has_stopped;
    uint64_t start_ns;
    uint64_t seed;
};

static double elapsed_seconds(const struct schedule *schedule)
{
    return (double)(suspension_clock_ns() - schedule->start_ns) * 1e-9;
}

static bool is_worth_reading(const struct schedule *schedule, size_t contender)
{
    const struct interleave_request *request = schedule->request;
    return !request->is_worth_reading ||
           request->is_worth_reading(request->context, contender, schedule->is_later);
}

/* Returns how many are due in the group's next turn, and lists them in a random order. */
static size_t call_roll(struct schedule *schedule, const struct group *group, size_t *due)
{
    shuffle_turn(due, group->count, &schedule->seed);
    size_t count = 0;
    for (size_t i = 0; i < group->count; i++) {
        const size_t contender = group->first + due[i];
        if (!schedule->sits_out[contender] && is_worth_reading(schedule, contender))
            due[count++] = contender;
    }
    return count;
}

static void take_turn(struct schedule *schedule, struct group *group)
{
    const struct interleave_request *request = schedule->request;
    const double start = elapsed_seconds(schedule);
    size_t *due = allocate(group->count, sizeof *due);
    const size_t count = call_roll(schedule, group, due);
    size_t alone = count;
    if (request->take_together && !stop_is_wanted())
        alone = request->take_together(request->context, due, count, group->turns);
    for (size_t i = alone; i < count; i++)
        schedule->seconds[due[i]] = (elapsed_seconds(schedule) - start) / (double)(count - alone);
    schedule->has_stopped |= stop_is_wanted();
    for (size_t i = 0; i < alone && !(schedule->has_stopped |= stop_is_wanted()); i++) {
        /* One reading that fails can withdraw other contenders too. */
        if (!is_worth_reading(schedule, due[i]))
            continue;
        const double before = elapsed_seconds(schedule);
        schedule->has_stopped = !request->take_reading(request->context, due[i], group->turns);
        schedule->seconds[due[i]] = elapsed_seconds(schedule) - before;
    }
    free(due);
    group->turns++;
    group->last_seconds = elapsed_seconds(schedule) - start;
}

/* The groups take turns too, which spreads each one's readings out. False if the time ran out. */
static bool take_first_turns(struct schedule *schedule)
{
    for (uint64_t turn = 0; turn < schedule->request->first_turns && !schedule->has_stopped;
         turn++) {
        FOR_EACH (group, schedule->groups) {
            if (turn > 0 &&
                elapsed_seconds(schedule) + group->last_seconds > schedule->request->most_seconds)
                return false;
            take_turn(schedule, group);
        }
    }
    return true;
}

void question_decide(const struct question *question, const struct contender *contenders,
                     enum stopping stopping, struct standing *standings)
{
    struct contender *chosen = allocate(question->contenders.count, sizeof *chosen);
    for (size_t i = 0; i < question->contenders.count; i++)
        chosen[i] = contenders[question->contenders.each[i]];
    if (question->is_screened && stopping == TURNS_ADAPTIVE)
        decide_after_screening(chosen, question->contenders.count, question->wants_sizes,
                               standings);
    else
        decide(chosen, question->contenders.count, stopping, standings);
    free(chosen);
}

static enum doubt doubt_about(const struct question *question, const struct standing *standing)
{
    if (standing->verdict == STANDING_SLOWER && question->wants_sizes)
        return standing->high > WIDEST_SIZE * standing->low ? DOUBT_SLIGHT : DOUBT_NONE;
    if (standing->verdict != STANDING_UNDECIDED)
        return DOUBT_NONE;
    if (standing->ratio >= 2 || (isnan(standing->low) && isnan(standing->high)))
        return DOUBT_GROSS;
    return standing->low >= 1 / TIE_WITHIN ? DOUBT_SLIGHT : DOUBT_REAL;
}

static void raise_doubt(enum doubt *doubt, enum doubt least)
{
    *doubt = *doubt < least ? least : *doubt;
}

/* The leader has to be read in every turn that a doubtful contender gets. */
static void find_doubts(struct schedule *schedule, struct group *group,
                        const struct question *question)
{
    const size_t *each = question->contenders.each;
    const size_t count = question->contenders.count;
    struct standing *standings = allocate(count, sizeof *standings);
    question_decide(question, schedule->request->contenders, TURNS_ADAPTIVE, standings);
    size_t leader = 0;
    while (leader < count && standings[leader].verdict != STANDING_FASTEST)
        leader++;
    const bool matters = leader < count && !(standings->ratio < question->least_upset) &&
                         is_worth_reading(schedule, each[leader]);
    for (size_t i = 0; matters && i < count; i++) {
        if (is_worth_reading(schedule, each[i])) {
            const enum doubt doubt = doubt_about(question, &standings[i]);
            raise_doubt(&schedule->doubts[each[i]], doubt);
            raise_doubt(&schedule->doubts[each[leader]], doubt);
            if (doubt != DOUBT_NONE)
                group->price =
                    fmin(group->price, prices[doubt] * (question->is_minor ? MINOR_PRICE : 1));
        }
    }
    free(standings);
}

static void plan_next_turn(struct schedule *schedule, struct group *group)
{
    const struct interleave_request *request = schedule->request;
    const size_t end = group->first + group->count;
    for (size_t i = group->first; i < end; i++)
        schedule->doubts[i] = DOUBT_NONE;
    group->price = INFINITY;
    for (size_t i = 0; group->turns < LIMIT_REPETITIONS && i < request->question_count; i++)
        if (request->questions[i]->contenders.each[0] - group->first < group->count)
            find_doubts(schedule, group, request->questions[i]);
    group->doubt = DOUBT_NONE;
    for (size_t i = group->first; i < end; i++)
        raise_doubt(&group->doubt, schedule->doubts[i]);
    const bool calls_all =
        group->doubt <= DOUBT_SLIGHT || group->turns % TURNS_PER_SLIGHT_DOUBT == 0;
    group->last_seconds = 0;
    for (size_t i = group->first; i < end; i++) {
        schedule->sits_out[i] = schedule->doubts[i] < (calls_all ? DOUBT_SLIGHT : DOUBT_REAL);
        group->last_seconds += schedule->sits_out[i] ? 0 : schedule->seconds[i];
    }
}

/* Groups in equal doubt get equal shares of the time, and none can starve the others. */
static void take_later_turns(struct schedule *schedule)
{
    schedule->is_later = true;
    FOR_EACH (group, schedule->groups)
        plan_next_turn(schedule, group);
    while (!schedule->has_stopped) {
        const double left = schedule->request->budget_seconds - elapsed_seconds(schedule);
        struct group *next = NULL;
        FOR_EACH (group, schedule->groups)
            if (group->doubt != DOUBT_NONE && group->last_seconds < left &&
                (!next || group->spent < next->spent))
                next = group;
        if (!next)
            return;
        take_turn(schedule, next);
        next->spent += next->price * next->last_seconds;
        plan_next_turn(schedule, next);
    }
}

enum interleave_end interleave(const struct interleave_request *request)
{
    struct schedule schedule = {.request = request,
                                .sits_out = allocate(request->count, sizeof(bool)),
                                .doubts = allocate(request->count, sizeof(enum doubt)),
                                .seconds = allocate(request->count, sizeof(double)),
                                .start_ns = suspension_clock_ns(),
                                .seed = scramble(os_now_ns())};
    for (size_t i = 0; i < request->count; i++) {
        if (i == 0 || (request->groups && request->groups[i] != request->groups[i - 1]))
            LIST_ADD(schedule.groups, (struct group){.first = i});
        schedule.groups.each[schedule.groups.count - 1].count++;
    }
    const bool had_time = take_first_turns(&schedule);
    if (had_time)
        take_later_turns(&schedule);
    free(schedule.sits_out);
    free(schedule.doubts);
    free(schedule.seconds);
    free(schedule.groups.each);
    return schedule.has_stopped ? INTERLEAVE_STOPPED
           : had_time           ? INTERLEAVE_FINISHED
                                : INTERLEAVE_HURRIED;
}
