/* A replay makes the recorded reads and writes, in the same rounds. */
#include "fixtures.h"

#include "measure/replay.h"

TestSuite(replay, .timeout = 120);

enum {
    THREADS = 5,
    MOST_ADDRESSES = 1 << 14
};

struct uses {
    uint64_t addresses[THREADS][MOST_ADDRESSES];
    size_t counts[THREADS];
};

static void note_address(void *context, pram_processor *by, const struct event *event)
{
    (void)by;
    struct uses *uses = context;
    size_t *count = &uses->counts[event->thread];
    bool is_new = event_takes_round(event) && *count < MOST_ADDRESSES;
    for (size_t i = 0; is_new && i < *count; i++)
        is_new = uses->addresses[event->thread][i] != event->address;
    if (is_new)
        uses->addresses[event->thread][(*count)++] = event->address;
}

static bool shares_an_address(const struct uses *uses)
{
    for (size_t a = 0; a < THREADS; a++)
        for (size_t b = 0; b < a; b++)
            for (size_t i = 0; i < uses->counts[a] * uses->counts[b]; i++)
                if (uses->addresses[a][i / uses->counts[b]] ==
                    uses->addresses[b][i % uses->counts[b]])
                    return true;
    return false;
}

static struct outcome run_watched(pram_machine *machine, const struct naming_plan *plan,
                                  struct observer observer)
{
    struct outcome outcome = {.result.size = sizeof outcome.result};
    machine_observe(machine, observer);
    const struct job job =
        naming_job(plan, THREADS, &(pram_run_options){.size = sizeof(pram_run_options), .seed = 7});
    outcome.status = machine_run(machine, &job, outcome.outputs, &outcome.result, &outcome.error);
    cr_assert_eq(outcome.status, PRAM_OK, "%s: %s", plan->algorithm->name, outcome.error.message);
    return outcome;
}

Test(replay, keeps_every_algorithms_counts_and_on_own_registers_shares_none)
{
    pram_machine *machine;
    cr_assert_eq(pram_machine_create(&(pram_machine_options){.size = sizeof(pram_machine_options),
                                                             .processors = THREADS},
                                     &machine, NULL),
                 PRAM_OK);
    for (size_t i = 0; i < CATALOG_SIZE; i++) {
        struct naming_plan plan;
        naming_plan(&(pram_naming_options){sizeof(pram_naming_options), .descriptor = catalog[i]},
                    THREADS, &plan, NULL);
        const struct outcome real = run_watched(machine, &plan, replay_record(THREADS));
        for (enum replay_registers registers = 0; registers <= REPLAY_ON_OWN_REGISTERS;
             registers++) {
            static struct uses uses;
            memset(uses.counts, 0, sizeof uses.counts);
            const pram_algorithm replay = replay_algorithm(catalog[i], registers);
            const struct outcome played =
                run_watched(machine, &(struct naming_plan){&replay, plan.parameters},
                            (struct observer){note_address, .context = &uses});
            cr_expect(played.result.rounds == real.result.rounds &&
                          played.result.reads == real.result.reads &&
                          played.result.writes == real.result.writes,
                      "%s", replay.name);
            cr_expect_arr_eq(played.outputs, real.outputs, THREADS * sizeof *real.outputs);
            cr_expect_eq(shares_an_address(&uses), registers == REPLAY_AS_RECORDED, "%s",
                         replay.name);
        }
    }
    pram_machine_destroy(machine);
}
