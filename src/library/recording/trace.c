/*
 * This writes a recorded run in the Trace Event format. Each processor has a track, on which its
 * waits and operations nest within its phases. Only whole numbers are printed, so the caller's
 * locale cannot matter.
 */
#include "recording/recording.h"

#include <inttypes.h>

struct track {
    const struct replay *replay;
    FILE *stream;
    uint32_t processor;
};

static void put_time(FILE *stream, const char *key, uint64_t ns)
{
    fprintf(stream, ",\"%s\":%" PRIu64 ".%03" PRIu64, key, ns / 1000, ns % 1000);
}

/* The name is the prefix and then the text, which has been made printable. Leaves `args` open. */
static void open_event(const struct track *track, const char *category, const char *prefix,
                       const char *text, uint64_t from_ns, uint64_t to_ns)
{
    /* Perfetto keeps thread 0 for the kernel's idle task, and thread 1 would be the process's own.
     */
    fprintf(track->stream, ",\n{\"pid\":1,\"tid\":%" PRIu32 ",\"cat\":\"%s\",\"name\":\"%s",
            track->processor + 2, category, prefix);
    for (; *text; text++)
        fprintf(track->stream, *text == '"' || *text == '\\' ? "\\%c" : "%c", *text);
    fputs(to_ns ? "\",\"ph\":\"X\"" : "\",\"ph\":\"i\",\"s\":\"t\"", track->stream);
    put_time(track->stream, "ts", from_ns - track->replay->start_ns);
    if (to_ns)
        put_time(track->stream, "dur", to_ns - from_ns);
    fputs(",\"args\":{", track->stream);
}

static void name_track(const struct track *track)
{
    static const char head[] = ",\n{\"pid\":1,\"ph\":\"M\",\"tid\":";
    uint32_t processor = track->processor;
    fprintf(track->stream,
            "%s%" PRIu32 ",\"name\":\"thread_name\",\"args\":{\"name\":\"P%" PRIu32 "\"}}", head,
            processor + 2, processor);
    fprintf(track->stream,
            "%s%" PRIu32 ",\"name\":\"thread_sort_index\",\"args\":{\"sort_index\":%" PRIu32 "}}",
            head, processor + 2, processor);
}

/* Values are strings, since a viewer would round a number past 2^53. */
static void close_with_value(const struct track *track, const struct record *record)
{
    fprintf(track->stream, "\"round\":%" PRIu64 ",\"cpu\":%d,\"value\":\"%" PRIu64 "\"",
            record->event.round, record->event.cpu, record->event.value);
    if (record_fate(record))
        fprintf(track->stream, ",\"outcome\":\"%s\"", record_fate(record));
    fputs("}}", track->stream);
}

static void put_operation(const struct track *track, const struct record *record, int *cpu)
{
    const struct event *event = &record->event;
    char label[DIRECTORY_LABEL_SIZE];
    open_event(track, "wait", "wait", "", event->wait_ns, event->access_ns);
    fprintf(track->stream, "\"round\":%" PRIu64 "}}", event->round);
    if (*cpu != event->cpu) {
        *cpu = event->cpu;
        snprintf(label, sizeof label, "%d", *cpu);
        open_event(track, "cpu", "CPU ", label, event->access_ns, 0);
        fputs("}}", track->stream);
    }
    replay_label(track->replay, record, label);
    open_event(track, "operation", event->kind == EVENT_READ ? "read " : "write ", label,
               event->access_ns, event->end_ns);
    close_with_value(track, record);
}

/* A phase lasts until the processor's next phase or attempt, or else its last event. */
static void put_phase(const struct track *track, const struct record *record,
                      const struct record *end)
{
    const struct record *until = record;
    while (until + 1 < end) {
        until++;
        if (event_begins_section(&until->event))
            break;
    }
    open_event(track, "phase", "", record->text, record->event.end_ns, until->event.end_ns);
    fprintf(track->stream, "\"round\":%" PRIu64 "}}", record->event.round + 1);
}

static void put_track(const struct track *track, const struct record *first,
                      const struct record *end)
{
    static const char *const names[] = {
        [EVENT_ATTEMPT] = "attempt", [EVENT_NOTE] = "", [EVENT_RETURN] = "return"};
    int cpu = -1;
    name_track(track);
    for (const struct record *record = first; record < end; record++) {
        if (event_takes_round(&record->event)) {
            put_operation(track, record, &cpu);
        } else if (record->event.kind == EVENT_PHASE) {
            put_phase(track, record, end);
        } else {
            open_event(track, "note", names[record->event.kind], record->text, record->event.end_ns,
                       0);
            close_with_value(track, record);
        }
    }
}

void replay_trace(const struct replay *replay, FILE *stream)
{
    fputs("{\"traceEvents\":[\n"
          "{\"pid\":1,\"ph\":\"M\",\"name\":\"process_name\",\"args\":{\"name\":\"anonpram\"}}",
          stream);
    const struct record *last = replay->records + replay->count;
    for (const struct record *first = replay->records, *end = first; first < last; first = end) {
        while (end < last && end->event.processor == first->event.processor)
            end++;
        put_track(&(struct track){replay, stream, first->event.processor}, first, end);
    }
    fprintf(stream,
            "\n],\n\"displayTimeUnit\":\"ns\",\n\"otherData\":{\"processors\":%" PRIu64
            ",\"rounds\":%" PRIu64 ",\"rounds_shown\":%" PRIu64
            ",\"cut_short\":%s,\"rounds_skipped\":%" PRIu64 "}}\n",
            replay->processors, replay->rounds, replay->rounds_shown,
            replay->is_cut_short ? "true" : "false", replay->rounds_skipped);
}
