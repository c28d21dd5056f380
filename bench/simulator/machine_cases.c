#include "bench/simulator/cases.h"

#include <stdlib.h>

enum {
    ROUNDS = 600
};

/*
 * Each read follows a write, so nobody can skip the wait before it. Each processor has a register
 * of its own, so that only the barrier moves lines between cores, as in the bare cases.
 */
static uint64_t write_and_read(pram_processor *self, const void *argument)
{
    static _Atomic uint64_t tickets;
    const pram_address own = tickets++ % *(const uint64_t *)argument;
    for (int round = 0; round < ROUNDS; round += 2) {
        pram_write(self, own, 1);
        pram_read(self, own);
    }
    return 0;
}

pram_status machine_case_time(const pram_machine_options *shape, const pram_naming_options *naming,
                              pram_result *result, pram_error *error)
{
    pram_run_options options = {.size = sizeof options, .seed = 1};
    uint64_t *names = calloc(shape->processors, sizeof *names);
    pram_machine *machine;
    pram_status status = pram_machine_create(shape, &machine, error);
    /* The first run warms the caches. */
    for (int run = 0; run < 2 && status == PRAM_OK; run++)
        status = naming->algorithm
                     ? pram_machine_name(machine, naming, &options, names, result, error)
                     : pram_machine_run(machine, write_and_read, &shape->processors, &options,
                                        names, result, error);
    pram_machine_destroy(machine);
    free(names);
    return status;
}
