/*
 * limited ENGINE N WORKERS MODEL FRAME: each processor waits with a frame of that many bytes, and
 * uses a register that lies high among the first 32 n. It prints the failure, if there is one.
 */
#include <alloca.h>
#include <anonpram/anonpram.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t n;
static size_t frame_bytes;

static uint64_t keep_a_frame(pram_processor *self, const void *unused)
{
    (void)unused;
    const uint64_t own = pram_random(self, 127);
    volatile char *first = alloca(1);
    *first = (char)own;
    pram_write(self, 31 * n, 7);
    uint64_t found = pram_read(self, 31 * n);
    /* The slots widen only now, when each holds frames that must be kept. */
    volatile char *frame = alloca(frame_bytes);
    frame[0] = (char)own;
    pram_pause(self, 3);
    pram_read(self, 0);
    if (found != 7 || *first != (char)own || frame[0] != (char)own)
        pram_fail(self, "a register or a frame was lost");
    return 0;
}

int main(int count, char **words)
{
    if (count != 6)
        return 2;
    n = strtoull(words[2], NULL, 10);
    frame_bytes = strtoull(words[5], NULL, 10);
    pram_machine_options shape = {.size = sizeof shape,
                                  .processors = n,
                                  .engine = strcmp(words[1], "fibers") == 0,
                                  .workers = (unsigned)strtoul(words[3], NULL, 10)};
    pram_run_options options = {.size = sizeof options};
    if (strcmp(words[4], "priority") == 0)
        options.model = PRAM_MODEL_PRIORITY;
    pram_machine *machine;
    pram_error error;
    if (pram_machine_create(&shape, &machine, &error) != PRAM_OK ||
        pram_machine_run(machine, keep_a_frame, NULL, &options, NULL, NULL, &error) != PRAM_OK)
        puts(error.message);
    pram_machine_destroy(machine);
    return 0;
}
