#include "preload/tally.h"

#include "preload/shared_file.h"

#include <errno.h>
#include <inttypes.h>
#include <link.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool tally_is_verbose;
static struct drop_in_tally *shared;

void tally_read_settings(void)
{
    const char *setting = getenv("ANONPRAM_VERBOSE");
    tally_is_verbose = setting && *setting && strcmp(setting, "0") != 0;
    shared = shared_file_map(TALLY_VARIABLE, sizeof *shared);
}

void tally_add_barrier(struct drop_in_tally *own, enum fate fate, uint32_t count)
{
    if (tally_is_verbose)
        own->barriers[fate]++;
    if (!shared)
        return;
    shared->barriers[fate]++;
    uint32_t largest = shared->largest_count;
    while (fate == FATE_SERVED && largest < count &&
           !atomic_compare_exchange_weak(&shared->largest_count, &largest, count)) {
    }
}

/* Each line names the program, since its children inherit the library. It avoids stderr's lock. */
static PRINTF_LIKE(1) void say(const char *format, ...)
{
    char sentence[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    dprintf(STDERR_FILENO, "libanonpram-pthread.so in %s: %s\n", program_invocation_short_name,
            sentence);
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static void say_why_left(uint64_t count, const char *why)
{
    if (count > 0)
        say("left %" PRIu64 " barrier%s to glibc: %s", count, plural(count), why);
}

static int is_openmp(struct dl_phdr_info *object, size_t size, void *unused)
{
    (void)size, (void)unused;
    return strstr(object->dlpi_name, "/libgomp") || strstr(object->dlpi_name, "/libomp") ||
           strstr(object->dlpi_name, "/libiomp");
}

void tally_print(const struct drop_in_tally *tally)
{
    if (!tally_is_verbose)
        return;
    const _Atomic uint64_t *barriers = tally->barriers;
    const uint64_t served = barriers[FATE_SERVED];
    const uint64_t episodes = tally->episodes;
    say("served %" PRIu64 " barrier%s and %" PRIu64 " episode%s", served, plural(served), episodes,
        plural(episodes));
    /* The child of a fork may serve barriers that its parent made. */
    const uint64_t much_used = served + barriers[FATE_BYPASSED] + barriers[FATE_NO_MEMORY];
    say_why_left(barriers[FATE_SERVABLE] - min_u64(barriers[FATE_SERVABLE], much_used),
                 "used for no more than the first 32 episodes, which glibc always serves");
    uint64_t seen = 0;
    for (enum fate fate = 0; fate < FATE_SERVED_THEN_BYPASSED; fate++) {
        seen += barriers[fate];
        say_why_left(tally_reason(fate) ? barriers[fate] : 0, tally_reason(fate));
    }
    if (barriers[FATE_SERVED_THEN_BYPASSED] > 0)
        say("gave %" PRIu64 " of those served back to glibc: %s",
            barriers[FATE_SERVED_THEN_BYPASSED], tally_reason(FATE_BYPASSED));
    if (seen == 0)
        say("saw no call of pthread_barrier_init; other kinds of barrier are not replaced");
    if (dl_iterate_phdr(is_openmp, NULL))
        say("the program has an OpenMP runtime, whose barriers are not pthread's");
}

void tally_warn_of_order(void)
{
    say("has no effect, because glibc comes before it. Link the program itself with "
        "-lanonpram-pthread, or use LD_PRELOAD");
}
