#include "commands/bench/questions.h"

#include "bench/suites/hardware.h"

#include <inttypes.h>
#include <string.h>

/* The rows of one group under one pinning. */
struct field {
    const struct plan *plan;
    question_list *questions;
    LIST_OF(size_t) rows;
};

const char *circumstances_of(const struct labels *labels)
{
    static const char *const situations[SITUATIONS_END] = {"",
                                                           ", one of them late",
                                                           " beside a busy process",
                                                           " on one CPU",
                                                           " with work between",
                                                           ", one of them 1 ms late",
                                                           " exchanging a value"};
    return keep_text("%" PRIu64 " thread%s%s%s%s", labels->threads, labels->threads > 1 ? "s" : "",
                     situations[labels->situation], labels->pin ? ", pin " : "",
                     labels->pin ? labels->pin : "");
}

static const struct labels *labels_at(const struct field *field, size_t index)
{
    return field->plan->rows.each[index].labels;
}

/*
 * It is named as its rows are, but for their kind. `subject` is NULL, or stands in the kind's
 * place.
 */
static struct question *pose(const struct field *field, enum topic topic, const char *subject,
                             const char *words)
{
    const struct labels *labels = labels_at(field, field->rows.each[0]);
    struct buffer name = {0};
    buffer_print(&name, "%s%s%s/threads:%" PRIu64, suite_names[labels->suite], subject ? "/" : "",
                 subject ? subject : "", labels->threads);
    if (labels->situation != BALANCED)
        buffer_print(&name, "/case:%s", situation_names[labels->situation]);
    if (labels->pin)
        buffer_print(&name, "/pin:%s", labels->pin);
    LIST_ADD(*field->questions,
             (struct posed_question){{.least_upset = topic == TOPIC_SHAPE ? WORTH_A_CHANGE : 0},
                                     topic,
                                     buffer_keep(&name),
                                     keep_text("%s%s%s", circumstances_of(labels),
                                               words ? ", " : "", words ? words : "")});
    return &field->questions->each[field->questions->count - 1].question;
}

/* Returns how many compete. With fewer than two there is no question. */
static size_t ask_fastest(const struct field *field, bool (*competes)(const struct labels *labels))
{
    struct question asked = {0};
    FOR_EACH (index, field->rows)
        if (competes(labels_at(field, *index)))
            LIST_ADD(asked.rows, *index);
    if (asked.rows.count > 1)
        pose(field, TOPIC_FASTEST, NULL, NULL)->rows = asked.rows;
    else
        free(asked.rows.each);
    return asked.rows.count;
}

/* Sets the row against the one of that kind, if the field has it. */
static bool ask_pair(const struct field *field, enum topic topic, size_t index, const char *rival,
                     const char *words)
{
    FOR_EACH (other, field->rows) {
        if (strcmp(labels_at(field, *other)->kind, rival) == 0) {
            struct question *asked =
                pose(field, topic, keep_text("%s-against-%s", labels_at(field, index)->kind, rival),
                     words);
            LIST_ADD(asked->rows, *other);
            LIST_ADD(asked->rows, index);
            return true;
        }
    }
    return false;
}

static bool is_an_algorithm(const struct labels *labels)
{
    return labels->engine;
}

static bool is_on_threads(const struct labels *labels)
{
    return labels->engine && !labels->workers;
}

static bool is_a_barrier_of_its_own(const struct labels *labels)
{
    return labels->role != ROLE_LIMIT && labels->role != ROLE_SHAPE;
}

static void ask_of_barriers(const struct field *field)
{
    const size_t contenders = ask_fastest(field, is_a_barrier_of_its_own);
    FOR_EACH (index, field->rows) {
        const struct labels *labels = labels_at(field, *index);
        if (labels->role == ROLE_USER && contenders > 2)
            ask_pair(field, TOPIC_AGAINST_OURS, *index, "default",
                     keep_text("%s against ours", labels->kind));
        if (labels->role == ROLE_SHAPE)
            ask_pair(field, TOPIC_SHAPE, *index, "default", "the shape of our barrier");
    }
}

static void ask_of_contention(const struct field *field)
{
    const char *const overheads[][3] = {
        {"write-own", BARE_BARRIER, "each writing its own register"},
        {"write-one-random", BARE_BARRIER, "all writing one register"},
        {packed_atomics.name, padded_atomics.name, "false sharing"}};
    bool has_asked = false;
    FOR_EACH (index, field->rows)
        for (size_t i = 0; i < COUNT_OF(overheads); i++)
            if (strcmp(labels_at(field, *index)->kind, overheads[i][0]) == 0)
                has_asked |=
                    ask_pair(field, TOPIC_OVERHEAD, *index, overheads[i][1], overheads[i][2]);
    if (!has_asked)
        ask_fastest(field, labels_are_of_a_round);
}

static void ask_of_field(const struct field *field)
{
    const enum suite suite = labels_at(field, field->rows.each[0])->suite;
    if (suite == SUITE_NAMING && ask_fastest(field, is_on_threads) == 0)
        ask_fastest(field, is_an_algorithm);
    if (suite == SUITE_BARRIER)
        ask_of_barriers(field);
    if (suite == SUITE_CONTENTION)
        ask_of_contention(field);
}

/* The length of a row's name without its pinning. */
static int stem_length(const struct timed_row *each)
{
    return (int)(strrchr(each->name, '/') - each->name);
}

/* A row's pinnings lie together in the plan. */
static void ask_of_pinnings(const struct plan *plan, question_list *questions)
{
    const struct timed_row *rows = plan->rows.each;
    for (size_t first = 0, end; plan->pinning_count > 1 && first < plan->rows.count; first = end) {
        const int stem = stem_length(&rows[first]);
        struct question asked = {0};
        for (end = first; end < plan->rows.count && stem_length(&rows[end]) == stem &&
                          strncmp(rows[end].name, rows[first].name, (size_t)stem) == 0;
             end++)
            LIST_ADD(asked.rows, end);
        const char *row = keep_text("%.*s", stem, rows[first].name);
        if (asked.rows.count > 1)
            LIST_ADD(*questions, (struct posed_question){asked, TOPIC_PINNING,
                                                         keep_text("%s/pinning", row), row});
        else
            free(asked.rows.each);
    }
}

question_list questions_of(const struct plan *plan)
{
    const struct timed_row *rows = plan->rows.each;
    question_list questions = {0};
    for (size_t first = 0, end = 0; first < plan->rows.count; first = end) {
        while (end < plan->rows.count && rows[end].group == rows[first].group)
            end++;
        for (size_t pin = 0; pin < plan->pinning_count; pin++) {
            struct field field = {plan, .questions = &questions};
            for (size_t i = first; i < end; i++)
                if (rows[i].placement == &plan->pinnings[pin].placement)
                    LIST_ADD(field.rows, i);
            if (field.rows.count > 0)
                ask_of_field(&field);
            free(field.rows.each);
        }
    }
    ask_of_pinnings(plan, &questions);
    return questions;
}

void questions_free(question_list questions)
{
    FOR_EACH (posed, questions)
        free(posed->question.rows.each);
    free(questions.each);
}
