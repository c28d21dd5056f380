#include "subprocess/board.h"

#include "subprocess/endings.h"

#include <dlfcn.h>
#include <string.h>
#include <unistd.h>

static struct subprocess_board *own_board;
static _Thread_local uint64_t own_tag;

/* A signal handler calls this, and the heap may be corrupt, so it only copies. */
static void note_ending(void)
{
    atomic_compare_exchange_strong(&own_board->tag, &(uint64_t){0}, own_tag);
    const char *line = own_board->checker.n ? own_board->checker.line : NULL;
    if (line)
        strncpy(own_board->last_line, source_line(line), sizeof own_board->last_line - 1);
}

static void note_crash(int number, siginfo_t *about, void *context)
{
    (void)context;
    signal(number, SIG_DFL);
    if (about->si_code <= SI_USER && about->si_pid != getpid())
        own_board->was_signalled_from_outside = true;
    note_ending(); /* NOLINT(bugprone-signal-handler) */
    raise(number);
}

static void note_sanitizer_report(void)
{
    own_board->was_ended_by_sanitizer = true;
    note_ending();
}

void board_attach(struct subprocess_board *board)
{
    own_board = board;
    endings_catch(note_crash);
    atexit(note_ending);
    void (*set_callback)(void (*callback)(void));
    *(void **)&set_callback = dlsym(RTLD_DEFAULT, "__sanitizer_set_death_callback");
    if (set_callback)
        set_callback(note_sanitizer_report);
}

struct subprocess_board *board_here(void)
{
    return own_board;
}

struct heartbeat *board_heartbeat(void)
{
    return own_board ? &own_board->heartbeat : NULL;
}

void board_set_activity(enum activity activity)
{
    if (!own_board)
        return;
    own_board->activity = activity;
    heartbeat_beat(&own_board->heartbeat);
}

void board_tag_thread(uint64_t tag)
{
    own_tag = tag;
}

const char *board_describe_activity(const struct subprocess_board *board)
{
    static const char *const words[ACTIVITIES_END] = {
        [ACTIVITY_LOADING] = "in a constructor",
        [ACTIVITY_ESTIMATING] = "in its function estimate",
        [ACTIVITY_JUDGING] = "in its function judge",
        [ACTIVITY_CREATING_BARRIER] = "in barrier_create",
        [ACTIVITY_WAITING_AT_BARRIER] = "in barrier_wait",
        [ACTIVITY_DESTROYING_BARRIER] = "in barrier_destroy",
        [ACTIVITY_ENDING_THREADS] = "as its threads ended, as in a destructor of thread-local data",
        [ACTIVITY_ENDING] = "in a destructor"};
    const unsigned activity = board->activity;
    return activity < ACTIVITIES_END ? words[activity] : NULL;
}
