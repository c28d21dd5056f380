/*
 * This explains a recorded run in sentences. Processors that do the same thing in the same round
 * share a sentence.
 */
#include "recording/recording.h"

#include "support/text.h"

#include <anonpram/status.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct story {
    const struct replay *replay;
    FILE *stream;
    int margin;
    uint64_t round; /* the last one told */
};

static int compare_deeds(const struct record *a, const struct record *b)
{
    int order = compare_keys((uint64_t[]){a->event.round, a->section, a->event.kind, a->step,
                                          a->event.address, a->event.value},
                             (uint64_t[]){b->event.round, b->section, b->event.kind, b->step,
                                          b->event.address, b->event.value},
                             6);
    return order ? order : strcmp(a->text, b->text);
}

static int compare_in_telling_order(const void *left, const void *right)
{
    const struct record *a = left;
    const struct record *b = right;
    int order = compare_deeds(a, b);
    return order ? order
                 : compare_keys((uint64_t[]){a->event.processor}, (uint64_t[]){b->event.processor},
                                1);
}

/* "P0-P3, P7", or "all". Returns how many they are. */
static size_t tell_who(const struct story *story, const struct record *first,
                       const struct record *end)
{
    size_t count = (size_t)(end - first);
    if (count > 1 && count == story->replay->processors) {
        fputs("all", story->stream);
        return count;
    }
    for (const struct record *from = first, *to; from < end; from = to + 1) {
        for (to = from; to + 1 < end && to[1].event.processor == to->event.processor + 1;)
            to++;
        uint32_t span = to->event.processor - from->event.processor;
        fprintf(story->stream, "%sP%" PRIu32, from == first ? "" : ", ", from->event.processor);
        if (span > 0)
            fprintf(story->stream, "%sP%" PRIu32, span == 1 ? ", " : "-", to->event.processor);
    }
    return count;
}

static void tell_idle_rounds(struct story *story, uint64_t last)
{
    if (last <= story->round)
        return;
    fprintf(story->stream, "%*" PRIu64 "  all pause", story->margin, story->round + 1);
    if (last > story->round + 1)
        fprintf(story->stream, " for %" PRIu64 " rounds", last - story->round);
    fputc('\n', story->stream);
    story->round = last;
}

static void tell_operation(struct story *story, const struct record *first,
                           const struct record *end)
{
    const struct event *event = &first->event;
    tell_idle_rounds(story, event->round - 1);
    if (event->round > story->round)
        fprintf(story->stream, "%*" PRIu64 "  ", story->margin, event->round);
    else
        fprintf(story->stream, "%*s  ", story->margin, "");
    story->round = event->round;
    const char *ending = tell_who(story, first, end) == 1 ? "s" : "";
    char label[DIRECTORY_LABEL_SIZE];
    replay_label(story->replay, first, label);
    fprintf(story->stream, " %s%s %" PRIu64 " %s %s", event->kind == EVENT_READ ? "read" : "write",
            ending, event->value, event->kind == EVENT_READ ? "from" : "to", label);
    if (record_fate(first))
        fprintf(story->stream, ": %s", record_fate(first));
}

static void tell_heading(struct story *story, const struct record *first, const struct record *end)
{
    if (first->event.kind == EVENT_ATTEMPT)
        fprintf(story->stream, "== Attempt %" PRIu64, first->event.value);
    else
        fprintf(story->stream, "-- %s", first->text);
    if ((uint64_t)(end - first) < story->replay->processors) {
        fputs(" (", story->stream);
        tell_who(story, first, end);
        fputc(')', story->stream);
    }
}

static void tell_remark(struct story *story, const struct record *first, const struct record *end)
{
    fprintf(story->stream, "%*s  ", story->margin, "");
    const char *ending = tell_who(story, first, end) == 1 ? "s" : "";
    if (first->event.kind == EVENT_RETURN)
        fprintf(story->stream, " return%s %" PRIu64, ending, first->event.value);
    else
        fprintf(story->stream, ": %s = %" PRIu64, first->text, first->event.value);
}

static void tell_ending(struct story *story)
{
    const struct replay *replay = story->replay;
    const uint64_t last_shown = replay->rounds_skipped + replay->rounds_shown;
    /* What broke a rule in a failed run's last round may have left no event. */
    bool may_not_be_idle = replay->failure && last_shown == replay->rounds && replay->rounds > 0;
    tell_idle_rounds(story, last_shown - may_not_be_idle);
    if (replay->is_cut_short)
        fprintf(story->stream,
                "Shown: %s%" PRIu64 " of %" PRIu64
                " rounds. More would pass the limit of %zu events.\n",
                replay->shows_last ? "the last " : "", replay->rounds_shown, replay->rounds,
                replay->most_events);
    else if (replay->rounds_shown < replay->rounds)
        fprintf(story->stream, "Shown: rounds %" PRIu64 " to %" PRIu64 ", of %" PRIu64 ".\n",
                replay->rounds_skipped + 1, last_shown, replay->rounds);
    if (!replay->failure)
        return;
    pram_error failure;
    snprintf(failure.message, sizeof failure.message, "%s", replay->failure);
    text_make_printable(failure.message);
    fprintf(story->stream, "Stopped: %s\n", failure.message);
}

void replay_explain(struct replay *replay, FILE *stream)
{
    qsort(replay->records, replay->count, sizeof *replay->records, compare_in_telling_order);
    int digits = snprintf(NULL, 0, "%" PRIu64, replay->rounds_skipped + replay->rounds_shown);
    struct story story = {replay, stream, digits > 5 ? digits : 5, replay->rounds_skipped};
    fprintf(stream, "%*s\n", story.margin, "round");
    const struct record *last = replay->records + replay->count;
    for (const struct record *first = replay->records, *end = first; first < last; first = end) {
        while (end < last && compare_deeds(first, end) == 0)
            end++;
        if (event_takes_round(&first->event)) {
            tell_operation(&story, first, end);
        } else {
            tell_idle_rounds(&story, first->event.round);
            if (event_begins_section(&first->event))
                tell_heading(&story, first, end);
            else
                tell_remark(&story, first, end);
        }
        fputc('\n', stream);
    }
    tell_ending(&story);
}
