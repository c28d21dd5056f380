/* The questions that a plan's rows can answer. */
#ifndef BENCH_QUESTIONS_H
#define BENCH_QUESTIONS_H

#include "commands/bench/plan.h"
#include "measure/turns.h"

/* How much faster than the default barrier one of its shapes must be, for us to advise it. */
#define WORTH_A_CHANGE 1.1

enum topic {
    TOPIC_FASTEST,
    TOPIC_AGAINST_OURS, /* a user's barrier and ours */
    TOPIC_SHAPE,    /* one of our barrier's shapes and the default; told only if the shape wins */
    TOPIC_OVERHEAD, /* a pattern of contention and its baseline */
    TOPIC_PINNING   /* one row under each pinning */
};

struct posed_question {
    struct question question;
    enum topic topic;
    const char *name;
    const char *words; /* "16 threads beside a busy process" */
};

typedef LIST_OF(struct posed_question) question_list;

question_list questions_of(const struct plan *plan);
void questions_free(question_list questions);

/* "16 threads beside a busy process" */
const char *circumstances_of(const struct labels *labels);

#endif
