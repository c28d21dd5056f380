/* Each processor fills its whole stack, in a program with much thread-local storage. */
#include <anonpram/anonpram.h>

#ifndef BYTES
#define BYTES (4 << 20)
#endif
#ifndef ALIGNMENT
#define ALIGNMENT 65536
#endif

/* What a thread loses depends on where its stack lies, so there are many threads. */
enum {
    PROCESSORS = 24
};

static _Thread_local _Alignas(ALIGNMENT) volatile char scratch[BYTES];

static uint64_t fill_the_stack(pram_processor *self, const void *unused)
{
    (void)unused;
    volatile char frame[255 << 10];
    for (size_t at = sizeof frame; at > 0; at -= 1024)
        frame[at - 1] = scratch[at % BYTES];
    return pram_read(self, 0) + (uint64_t)frame[1023];
}

static void ignore_progress(const pram_progress *progress, void *context)
{
    (void)progress, (void)context;
}

int main(void)
{
    for (pram_engine engine = PRAM_ENGINE_THREADS; engine <= PRAM_ENGINE_FIBERS; engine++) {
        pram_machine_options options = {.size = sizeof options,
                                        .processors = PROCESSORS,
                                        .engine = engine,
                                        .on_progress = ignore_progress};
        pram_machine *machine;
        if (pram_machine_create(&options, &machine, NULL) != PRAM_OK ||
            pram_machine_run(machine, fill_the_stack, NULL, NULL, NULL, NULL, NULL) != PRAM_OK)
            return 1;
        pram_machine_destroy(machine);
    }
    return 0;
}
