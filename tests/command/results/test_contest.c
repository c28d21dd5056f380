#include "fixtures.h"

#include "results/contest.h"

TestSuite(contest, .timeout = 60);

static void expect_answer(struct entrant a, struct entrant b, const char *words)
{
    struct buffer text = {0};
    contest_add_answer(&text, (struct entrant[]){a, b}, 2);
    cr_assert_not_null(strstr(text.text, words), "%s", text.text);
    buffer_free(&text);
}

Test(contest, a_winner_needs_intervals_that_separate)
{
    struct entrant slow = {"slow", 4, {3, 5}, 0.969, false};
    expect_answer(
        slow, (struct entrant){"quick", 2, {1, 2.5}, 0.969, false},
        "quick is fastest, at 2.00 s: 2.00 times as fast as slow (1.20 to 5.00), by 96% intervals");
    expect_answer(slow, (struct entrant){"quick", 2, {1, 3}, 0.969, false}, "no clear winner");
    expect_answer(slow, (struct entrant){"quick", 1, {1, 1}, 0, false}, "no winner");
}

Test(contest, a_bound_never_wins_and_gives_no_ratio)
{
    struct entrant measured = {"measured", 4, {3, 5}, 0.969, false};
    expect_answer((struct entrant){"bound", 1, .is_bound = true}, measured,
                  "no clear winner. meas");
    expect_answer((struct entrant){"bound", 9, .is_bound = true}, measured,
                  "ahead of bound, which");
}
