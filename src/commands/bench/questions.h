/* The questions that a plan's rows can answer. */
#ifndef BENCH_QUESTIONS_H
#define BENCH_QUESTIONS_H

#include "commands/bench/plan.h"
#include "measure/interleave.h"
#include "results/comparison.h"

/* How much faster than the default barrier one of its shapes must be, for us to advise it. */
#define WORTH_A_CHANGE 1.1

struct posed_question {
    struct question question;
    enum topic topic;
    const char *name;
    const char *words; /* "16 threads beside a busy process" */
};

typedef LIST_OF(struct posed_question) question_list;

/*
 * The rows of one group under one pinning, by their indices in the plan. Their suite asks of them.
 */
struct row_group {
    const struct plan *plan;
    question_list *questions;
    LIST_OF(size_t) rows;
};

static inline const struct labels *labels_at(const struct row_group *group, size_t index)
{
    return group->plan->rows.each[index].labels;
}

/*
 * Asks which is fastest of those that compete, and returns how many do. It takes at least two. With
 * NULL, all compete.
 */
size_t ask_fastest(const struct row_group *group, bool (*competes)(const struct labels *labels));

/* The same of rows that differ only in their number of threads. */
void ask_of_threads(const struct row_group *group, bool (*competes)(const struct labels *labels));

/* Sets that row against the one of the kind `rival`. False if the group has none. */
bool ask_pair(const struct row_group *group, enum topic topic, size_t index, const char *rival,
              const char *words);

/* Sets the user's files against each other, among the rows that compete. */
void ask_of_users_files(const struct row_group *group,
                        bool (*competes)(const struct labels *labels));

question_list questions_of(const struct plan *plan);
void questions_free(question_list questions);

/* "16 threads beside a busy process" */
const char *circumstances_of(const struct labels *labels);

#endif
