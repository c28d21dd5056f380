#include "commands/bench/questions.h"

#include "commands/bench/suite.h"
#include "measure/side_by_side.h"

#include <inttypes.h>
#include <string.h>

const char *circumstances_of(const struct labels *labels)
{
    static const char *const situations[SITUATIONS_END] = {"",
                                                           ", one of them late",
                                                           " beside a busy process",
                                                           " on one CPU",
                                                           " with work between",
                                                           ", one of them 1 ms late",
                                                           " exchanging a value"};
    return keep_text("%" PRIu64 " thread%s%s%s%s%s%s", labels->threads,
                     labels->threads > 1 ? "s" : "", situations[labels->situation],
                     labels->parameter ? ", " : "", labels->parameter ? labels->parameter : "",
                     labels->pin ? ", pin " : "", labels->pin ? labels->pin : "");
}

/*
 * It is named as its rows are, but for their kind. `subject` is NULL, or stands in the kind's
 * place.
 */
static struct question *pose(const struct row_group *group, enum topic topic, const char *subject,
                             const char *words)
{
    const struct labels *labels = labels_at(group, group->rows.each[0]);
    struct buffer name = {0};
    buffer_print(&name, "%s%s%s/threads:%" PRIu64, labels->suite_name, subject ? "/" : "",
                 subject ? subject : "", labels->threads);
    if (labels->suite->command)
        name.text[name.length = strlen(labels->suite_name)] = '\0';
    if (labels->situation != BALANCED)
        buffer_print(&name, "/case:%s", situation_names[labels->situation]);
    if (labels->parameter)
        buffer_print(&name, "/%s", labels->parameter);
    if (labels->pin)
        buffer_print(&name, "/pin:%s", labels->pin);
    LIST_ADD(*group->questions,
             (struct posed_question){{.least_upset = topic == TOPIC_SHAPE ? WORTH_A_CHANGE : 0},
                                     topic,
                                     buffer_keep(&name),
                                     keep_text("%s%s%s", circumstances_of(labels),
                                               words ? ", " : "", words ? words : "")});
    return &group->questions->each[group->questions->count - 1].question;
}

size_t ask_fastest(const struct row_group *group, bool (*competes)(const struct labels *labels))
{
    struct row_group rivals = {group->plan, .questions = group->questions};
    FOR_EACH (index, group->rows)
        if (!competes || competes(labels_at(group, *index)))
            LIST_ADD(rivals.rows, *index);
    struct question *asked =
        rivals.rows.count > 1
            ? pose(&rivals, TOPIC_FASTEST,
                   labels_at(group, rivals.rows.each[0])->file.has_judge ? "judged" : NULL, NULL)
            : NULL;
    for (size_t i = 0; asked && i < rivals.rows.count; i++)
        LIST_ADD(asked->contenders, rivals.rows.each[i]);
    free(rivals.rows.each);
    return rivals.rows.count;
}

void ask_of_threads(const struct row_group *group, bool (*competes)(const struct labels *labels))
{
    if (ask_fastest(group, competes) < 2)
        return;
    struct posed_question *posed = &group->questions->each[group->questions->count - 1];
    posed->topic = TOPIC_THREADS;
    posed->name = keep_text("%s/threads", posed->name);
    posed->words = "the number of threads";
}

static void pose_pair(const struct row_group *group, enum topic topic, size_t index, size_t rival,
                      const char *words)
{
    struct question *asked = pose(
        group, topic,
        keep_text("%s-against-%s", labels_at(group, index)->kind, labels_at(group, rival)->kind),
        words);
    LIST_ADD(asked->contenders, rival);
    LIST_ADD(asked->contenders, index);
}

bool ask_pair(const struct row_group *group, enum topic topic, size_t index, const char *rival,
              const char *words)
{
    FOR_EACH (other, group->rows) {
        if (strcmp(labels_at(group, *other)->kind, rival) == 0) {
            pose_pair(group, topic, index, *other, words);
            return true;
        }
    }
    return false;
}

void ask_of_users_files(const struct row_group *group,
                        bool (*competes)(const struct labels *labels))
{
    LIST_OF(size_t) own = {0}; /* each file's first row */
    FOR_EACH (index, group->rows) {
        const struct timed_row *row = &group->plan->rows.each[*index];
        if (row->file && competes(row->labels) &&
            (own.count == 0 || group->plan->rows.each[own.each[own.count - 1]].file != row->file))
            LIST_ADD(own, *index);
    }
    for (size_t later = 1; later < own.count; later++)
        for (size_t earlier = 0; earlier < rivals_of_file(later, own.count); earlier++)
            pose_pair(group, TOPIC_YOUR_FILES, own.each[later], own.each[earlier],
                      keep_text("%s against %s", labels_at(group, own.each[later])->kind,
                                labels_at(group, own.each[earlier])->kind));
    free(own.each);
}

/* A row's pinnings lie together in the plan. */
static void ask_of_pinnings(const struct plan *plan, question_list *questions)
{
    const struct timed_row *rows = plan->rows.each;
    for (size_t first = 0, end; first < plan->rows.count; first = end) {
        const int stem =
            (int)(strrchr(rows[first].name, '/') - rows[first].name); /* without /pin: */
        struct question asked = {0};
        for (end = first; end < plan->rows.count && rows[end].first_pinning == first; end++)
            LIST_ADD(asked.contenders, end);
        const char *row = keep_text("%.*s", stem, rows[first].name);
        if (asked.contenders.count > 1)
            LIST_ADD(*questions, (struct posed_question){asked, TOPIC_PINNING,
                                                         keep_text("%s/pinning", row), row});
        else
            free(asked.contenders.each);
    }
}

/* A question whose rows must be read one by one keeps its first turns, which were read that way. */
static void weigh_question(const struct plan *plan, struct posed_question *posed)
{
    struct question *question = &posed->question;
    const struct labels *labels = plan->rows.each[question->contenders.each[0]].labels;
    size_t joinable = 0;
    FOR_EACH (index, question->contenders)
        joinable += can_be_read_side_by_side(&plan->rows.each[*index]);
    question->is_screened = joinable >= 2;
    question->wants_sizes = posed->topic == TOPIC_OVERHEAD || posed->topic == TOPIC_PINNING;
    question->is_minor |= labels->situation != BALANCED && labels->situation != BESIDE_BUSY;
}

question_list questions_of(const struct plan *plan)
{
    const struct timed_row *rows = plan->rows.each;
    question_list questions = {0};
    for (size_t first = 0, end = 0; first < plan->rows.count; first = end) {
        while (end < plan->rows.count && rows[end].group == rows[first].group)
            end++;
        for (size_t pin = 0; pin < plan_pinning_count(plan); pin++) {
            struct row_group group = {plan, .questions = &questions};
            for (size_t i = first; i < end; i++)
                if (rows[i].placement == &plan->pinnings[pin].placement)
                    LIST_ADD(group.rows, i);
            const struct suite *suite = rows[first].labels->suite;
            if (group.rows.count > 0 && suite->ask)
                suite->ask(&group);
            free(group.rows.each);
        }
    }
    ask_of_pinnings(plan, &questions);
    FOR_EACH (posed, questions)
        weigh_question(plan, posed);
    return questions;
}

void questions_free(question_list questions)
{
    FOR_EACH (posed, questions)
        free(posed->question.contenders.each);
    free(questions.each);
}
