/* Waits for a subprocess that takes a reading, and cuts the reading off if it is hopelessly slow.
 */
#ifndef MEASURE_READING_WATCH_H
#define MEASURE_READING_WATCH_H

#include "measure/timed_row.h"
#include "subprocess/subprocess.h"

/* Fill in the first four, and zero the rest. */
struct reading_watch {
    const struct timed_row *measured;
    struct reading *reading;
    void (*on_tick)(void *);
    void *context;
    uint64_t ticked_ns;
    bool was_frozen; /* as a paused container is, with no signal to tell */
    bool is_overdue;
    uint64_t episodes;      /* at the last tick */
    double overdue_seconds; /* at which it was cut off, or 0 */
    const struct heartbeat *trial;
    uint64_t beats; /* of that, at the last tick */
    uint64_t began_ns;
    bool has_warned;
};

/* Hands the subprocess its turn, and awaits the answer. It fails as subprocess_await does. */
pram_status reading_watch_call(struct reading_watch *watch, struct subprocess *subprocess,
                               const struct subprocess_task *task, pram_error *error);

/* Makes a copy of the reading tell how it ended. `ending` is what the call above said. */
void reading_watch_conclude(const struct reading_watch *watch, pram_status status,
                            const pram_error *ending, struct reading *reading);

#endif
