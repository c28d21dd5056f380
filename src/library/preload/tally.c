#include "preload/tally.h"

#include <errno.h>
#include <inttypes.h>
#include <link.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool tally_is_kept;

void tally_read_setting(void)
{
    const char *setting = getenv("ANONPRAM_VERBOSE");
    tally_is_kept = setting && *setting && strcmp(setting, "0") != 0;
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

void tally_print(const struct tally *tally)
{
    static const char *const reasons[FATE_COUNT] = {
        [FATE_BYPASSED] = "called directly in glibc, or by more threads than the count",
        [FATE_NO_MEMORY] = "no memory for ours",
        [FATE_SHARED] = "shared between processes",
        [FATE_TOO_LARGE] = "for over 65,535 threads",
        [FATE_UNDER_VALGRIND] = "Valgrind's race detectors understand only glibc's",
        [FATE_UNKNOWN_LAYOUT] = "this C library lays a barrier out in a way that we do not know"};
    if (!tally_is_kept)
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
    for (enum fate fate = 0; fate < FATE_COUNT; fate++) {
        seen += barriers[fate];
        say_why_left(reasons[fate] ? barriers[fate] : 0, reasons[fate]);
    }
    if (tally->served_then_bypassed > 0)
        say("gave %" PRIu64 " of those served back to glibc: %s", tally->served_then_bypassed,
            reasons[FATE_BYPASSED]);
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
