/*
 * These cases time a whole PRAM machine. It runs either a naming algorithm, or a program in which
 * every processor writes and reads by turns.
 */
#include "bench/tools/simulator/cases.h"

#include <stdlib.h>

enum {
    ROUNDS = 600
};

struct attendance {
    uint64_t processors;
    bool is_late;
};

/*
 * Each read follows a write, so nobody can skip the wait before it. Each processor has a register
 * of its own, so that only the barrier moves lines between cores, as in the bare cases.
 */
static uint64_t write_and_read(pram_processor *self, const void *argument)
{
    static _Atomic uint64_t tickets;
    const struct attendance given = *(const struct attendance *)argument;
    const pram_address own = tickets++ % given.processors;
    const bool is_late = given.is_late && own == 0;
    /* Each late round has every other thread spin for long, which is slow to simulate. */
    const uint64_t rounds = given.is_late ? 2 + 2 * (ROUNDS / given.processors) : ROUNDS;
    for (uint64_t round = 0; round < rounds; round++) {
        if (is_late)
            work_late();
        if (round % 2 == 0)
            pram_write(self, own, 1);
        else
            pram_read(self, own);
    }
    return 0;
}

pram_status machine_case_time(const pram_machine_options *shape, const pram_naming_options *naming,
                              bool is_late, pram_result *result, pram_error *error)
{
    pram_run_options options = {.size = sizeof options};
    const struct attendance attendance = {shape->processors, is_late};
    uint64_t *names = calloc(shape->processors, sizeof *names);
    pram_machine *machine;
    pram_status status = pram_machine_create(shape, &machine, error);
    /* The first run warms the caches. It has another seed, as an earlier trial would. */
    for (options.seed = 2; options.seed > 0 && status == PRAM_OK; options.seed--)
        status = naming->algorithm
                     ? pram_machine_name(machine, naming, &options, names, result, error)
                     : pram_machine_run(machine, write_and_read, &attendance, &options, names,
                                        result, error);
    pram_machine_destroy(machine);
    free(names);
    return status;
}
