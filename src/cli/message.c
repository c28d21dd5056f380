#include "cli/message.h"

#include "base/stop.h"
#include "cli/streams.h"
#include "cli/terminal.h"
#include "library/internal.h"
#include "subprocess/children.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    BAR_WIDTH = 16,
    QUIET_MS = 400,
    TERMINAL_MS = 90,
    LOG_MS = 10000
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool bar_is_up;
static uint64_t next_progress_ms;
static int watched_descriptor = -1;
static uint64_t next_watch_ms;

void hide_progress(void)
{
    pthread_mutex_lock(&lock);
    if (bar_is_up)
        write_fully(STDERR_FILENO, "\r\033[K", strlen("\r\033[K"), -1);
    bar_is_up = false;
    pthread_mutex_unlock(&lock);
}

static void put_piece(const char *piece, size_t length, void *has_failed)
{
    if (!*(bool *)has_failed)
        *(bool *)has_failed = write_fully(STDERR_FILENO, piece, length, -1) != 0;
}

__attribute__((format(printf, 2, 0))) static void say(const char *prefix, const char *format,
                                                      va_list arguments)
{
    char text[2048];
    int used = snprintf(text, sizeof text, "anonpram: %s", prefix);
    vsnprintf(text + used, sizeof text - (size_t)used - 1, format, arguments);
    /* Users' text must not drive their terminal. */
    for (char *at = text; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = '?';
    hide_progress();
    memcpy(text + strlen(text), "\n", 2);
    terminal_wrap(text, terminal_style(STDERR_FILENO).width, put_piece, &(bool){false});
}

#define SAY(prefix, format)                                                                        \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        say(prefix, format, arguments);                                                            \
        va_end(arguments);                                                                         \
    } while (0)

void say_error(const char *format, ...)
{
    SAY("", format);
}

void say_note(const char *format, ...)
{
    SAY("", format);
}

void say_warning(const char *format, ...)
{
    SAY("warning: ", format);
}

void refuse(const char *format, ...)
{
    SAY("", format);
    exit(EXIT_USAGE);
}

bool say_if_failed(const char *failure)
{
    if (failure)
        say_error("%s", failure);
    return !failure;
}

int say_failure(pram_status status, const pram_error *error)
{
    say_error("%s", error->message);
    return status == PRAM_ERROR_ARGUMENT ? EXIT_USAGE : EXIT_FAILED;
}

int end_if_stopped(int status)
{
    const int number = stop_signal();
    if (number) {
        say_error("stopped by %s", number == SIGINT   ? "SIGINT"
                                   : number == SIGHUP ? "SIGHUP"
                                                      : "SIGTERM");
        children_end_all();
        stop_die_of_signal(number);
    }
    if (stop_failure())
        say_error("%s", stop_failure()->message);
    return stop_failure() ? EXIT_FAILED : status;
}

void insist(pram_status status, const pram_error *error)
{
    if (status == PRAM_ERROR_CANCELLED)
        exit(end_if_stopped(EXIT_FAILED));
    if (status != PRAM_OK)
        exit(say_failure(status, error));
}

static void draw_bar(double share, const char *text)
{
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i + 1 <= share * BAR_WIDTH ? '#' : '.';
    int room = (int)terminal_style(STDERR_FILENO).width - BAR_WIDTH - 9;
    fprintf(stderr, "\r[%s] %3d%% %.*s\033[K", bar, (int)(100 * share), room, text);
    bar_is_up = true;
}

void stop_if_reader_leaves(int descriptor)
{
    watched_descriptor = descriptor;
}

static void watch_reader(uint64_t now_ms)
{
    if (watched_descriptor < 0 || now_ms < next_watch_ms)
        return;
    next_watch_ms = now_ms + STREAM_STALL_MS;
    if (stream_find_fault(watched_descriptor))
        stop_for_failure(&(pram_error){"stopped, since the pipe for the results was closed"});
}

void show_progress(double share, const char *format, ...)
{
    uint64_t now_ms = os_now_ns() / 1000000;
    pthread_mutex_lock(&lock);
    watch_reader(now_ms);
    if (next_progress_ms == 0) {
        next_progress_ms =
            now_ms + (terminal_style(STDERR_FILENO).has_cursor ? QUIET_MS : LOG_MS / 2);
    } else if (now_ms >= next_progress_ms && stream_is_full(STDERR_FILENO, 0)) {
        /* Measuring must not wait for a reader of progress. */
        next_progress_ms = now_ms + STREAM_STALL_MS;
    } else if (now_ms >= next_progress_ms) {
        char text[256];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);
        bool terminal = terminal_style(STDERR_FILENO).has_cursor;
        if (terminal)
            draw_bar(share, text);
        else
            fprintf(stderr, "anonpram: %d%%, %s\n", (int)(100 * share), text);
        next_progress_ms = now_ms + (terminal ? TERMINAL_MS : LOG_MS);
    }
    pthread_mutex_unlock(&lock);
}
