#include "commands/check/anonymity.h"

#include "base/allocate.h"

#include <inttypes.h>

enum {
    DEEDS_KEPT = 1 << 16, /* of all processors together */
    MOST_EVENTS = 2 * DEEDS_KEPT
};

struct deed {
    enum event_kind kind;
    uint64_t round;
    uint64_t address;
    uint64_t value;
    const char *line;
};

/*
 * The first reads, writes and return of each role. On threads, only a role's own thread adds to it.
 */
struct diary {
    struct stage *stage;
    size_t room;
    size_t *counts;
    struct deed *deeds;
    const struct directory *directory; /* of the registers' names, on fibers */
    _Atomic uint64_t events;           /* on threads */
};

static struct diary diary_for(struct stage *stage)
{
    const size_t room = DEEDS_KEPT / stage->n + 1;
    return (struct diary){stage, room, allocate(stage->n, sizeof(size_t)),
                          reallocate(NULL, stage->n * room, sizeof(struct deed)), .events = 0};
}

static void note_deed(void *context, pram_processor *by, const struct event *event)
{
    struct diary *diary = context;
    const uint64_t role = adversary_role(&diary->stage->adversary, event->processor);
    if ((event_takes_round(event) || event->kind == EVENT_RETURN) &&
        diary->counts[role] < diary->room)
        diary->deeds[role * diary->room + diary->counts[role]++] =
            (struct deed){event->kind, event->round, event->address, event->value, by->line};
}

static void note_deed_on_fiber(void *diary, pram_processor *by, const struct event *event)
{
    ((struct diary *)diary)->directory = &by->thread->run->directory;
    note_deed(diary, by, event);
}

static void note_deed_on_thread(void *context, pram_processor *by, const struct event *event)
{
    struct diary *diary = context;
    note_deed(diary, by, event);
    if (++diary->events > (uint64_t)4 * MOST_EVENTS)
        thread_fail(by->thread, by->thread->round, PRAM_ERROR_CANCELLED, "the run grew too large");
}

/* False if there were no threads or no memory for it. */
static bool run_on_threads(struct stage *stage, const struct adversarial_run *first,
                           struct diary *diary)
{
    pram_machine *machine;
    if (pram_machine_create(&(pram_machine_options){sizeof(pram_machine_options), stage->n,
                                                    .stack_size = CHECKER_STACK_BYTES},
                            &machine, NULL) != PRAM_OK)
        return false;
    struct job job = stage_job(stage, first->seed);
    job.verify = NULL;
    job.options.max_rounds = first->rounds + 1;
    stage->adversary.shift = 1;
    machine_observe(machine, (struct observer){note_deed_on_thread, diary, .needs_order = true});
    machine_set_heartbeat(machine, stage->checker->heartbeat);
    const pram_status status = machine_run(machine, &job, stage->names, NULL, NULL);
    pram_machine_destroy(machine);
    return status != PRAM_ERROR_RESOURCES;
}

static void add_deed(struct adversarial_run *run, const struct deed *deed,
                     const struct directory *directory)
{
    char label[DIRECTORY_LABEL_SIZE];
    directory_label(directory, deed->address, label);
    if (deed->kind == EVENT_RETURN)
        adversarial_run_add_words(run, "returned %" PRIu64 " after round %" PRIu64, deed->value,
                                  deed->round);
    else
        adversarial_run_add_words(run, "%s %" PRIu64 " %s %s in round %" PRIu64,
                                  deed->kind == EVENT_READ ? "read" : "wrote", deed->value,
                                  deed->kind == EVENT_READ ? "from" : "to", label, deed->round);
    if (deed->line)
        adversarial_run_add_words(run, ", %s %s",
                                  deed->kind == EVENT_RETURN ? "after its call at" : "at",
                                  source_line(deed->line));
}

static void describe(struct adversarial_run *run, uint64_t role, const struct deed *const deeds[2],
                     const struct directory *directory)
{
    run->flaw = FLAW_IDENTITY;
    run->cause_round = deeds[0]->round;
    run->what[0] = '\0';
    adversarial_run_add_words(run, "it is not anonymous. P%" PRIu64 " ", role);
    add_deed(run, deeds[0], directory);
    adversarial_run_add_words(run,
                              ". On another thread, with the same draws and the same winners, it ");
    add_deed(run, deeds[1], directory);
    adversarial_run_add_words(run,
                              ". So it uses something that it did not draw, such as an address, a "
                              "thread's id, a clock, rand() or a variable that was never set.");
}

bool anonymity_test(struct stage *stage, struct adversarial_run *run)
{
    struct diary diaries[2] = {diary_for(stage), diary_for(stage)};
    const struct adversarial_run first = run_and_judge(
        stage, run->seed, MOST_EVENTS, (struct observer){note_deed_on_fiber, .context = diaries});
    /* Threads that share a variable would race. */
    const bool is_made = first.status != PRAM_ERROR_RESOURCES && first.flaw != FLAW_SHARING &&
                         run_on_threads(stage, &first, &diaries[1]);
    /* Either run may have been stopped, so only what both did is compared. */
    uint64_t earliest = UINT64_MAX;
    for (uint64_t role = 0; role < stage->n; role++) {
        for (size_t i = 0; i < min_u64(diaries[0].counts[role], diaries[1].counts[role]); i++) {
            const struct deed *a = &diaries[0].deeds[role * diaries->room + i];
            const struct deed *b = &diaries[1].deeds[role * diaries->room + i];
            if (a->kind == b->kind && a->round == b->round && a->address == b->address &&
                a->value == b->value)
                continue;
            if (min_u64(a->round, b->round) < earliest)
                describe(run, role, (const struct deed *[]){a, b}, diaries->directory);
            earliest = min_u64(earliest, min_u64(a->round, b->round));
            break;
        }
    }
    for (size_t i = 0; i < COUNT_OF(diaries); i++) {
        free(diaries[i].counts);
        free(diaries[i].deeds);
    }
    return is_made;
}
