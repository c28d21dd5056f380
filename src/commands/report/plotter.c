#include "commands/report/plotter.h"

#include "base/folders.h"
#include "cli/json.h"
#include "cli/message.h"
#include "cli/streams.h"
#include "subprocess/watchdog.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    EXIT_NO_MATPLOTLIB = 3,
    EXIT_PLOTTING_FAILED = 4,
    PROGRESS_DESCRIPTOR = 3, /* in Python */
    NAP_US = 5000
};

/* In a build folder, or else in an installation, even one that has been moved. */
static bool find_program(char path[2 * PATH_MAX])
{
    struct buffer found = {0};
    bool is_near = find_beside_command("src/commands/report/anonpram-plots.pyz", &found) ||
                   find_beside_command("../share/anonpram/anonpram-plots.pyz", &found);
    snprintf(path, (size_t)2 * PATH_MAX, "%s",
             is_near ? found.text : PLOTS_FOLDER "/anonpram-plots.pyz");
    buffer_free(&found);
    return access(path, R_OK) == 0;
}

/* Files in memory that stand for Python's standard streams, and one for its progress. */
struct streams {
    int request;
    int files;
    int messages;
    int progress; /* it holds the figures that are drawn, and their total, as "3 80" */
};

static int fail_to_start(void)
{
    say_error("cannot start the plots: %s", strerror(errno));
    return EXIT_PLOTTING_FAILED;
}

static void read_stream(int stream, struct buffer *into)
{
    if (lseek(stream, 0, SEEK_SET) == 0)
        buffer_read(into, stream);
}

static bool empty_stream(int stream)
{
    return ftruncate(stream, 0) == 0 && lseek(stream, 0, SEEK_SET) == 0;
}

static void report_progress(int progress)
{
    char text[32] = "";
    if (pread(progress, text, sizeof text - 1, 0) <= 0)
        return;
    char *rest;
    const long drawn = strtol(text, &rest, 10);
    const long all = strtol(rest, NULL, 10);
    if (drawn < all)
        show_progress((double)drawn / (double)all, "drawing figure %ld of %ld", drawn + 1, all);
}

/* False if it had to be killed. */
static bool await_python(pid_t child, int progress, int *status)
{
    uint64_t looked_ns = 0;
    for (double seconds = 0; waitpid(child, status, WNOHANG) == 0; usleep(NAP_US)) {
        report_progress(progress);
        if ((seconds += watchdog_count_tick(&looked_ns)) > watchdog_program_seconds()) {
            kill(child, SIGKILL);
            waitpid(child, NULL, 0);
            return false;
        }
    }
    return true;
}

static int run_python(const char *python, const char *option, const char *program,
                      const struct streams *streams)
{
    if (lseek(streams->request, 0, SEEK_SET) != 0 || !empty_stream(streams->files) ||
        !empty_stream(streams->messages))
        return fail_to_start();
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        /* What the user preloads is meant for the code that is timed. */
        unsetenv("LD_PRELOAD");
        if (dup2(streams->request, STDIN_FILENO) >= 0 && dup2(streams->files, STDOUT_FILENO) >= 0 &&
            dup2(streams->messages, STDERR_FILENO) >= 0 &&
            dup2(streams->progress, PROGRESS_DESCRIPTOR) >= 0)
            execlp(python, python, option, program, NULL);
        fprintf(stderr, "%s\n", strerror(errno));
        _exit(EXIT_NO_MATPLOTLIB);
    }
    int status = 0;
    if (child < 0)
        return fail_to_start();
    if (!await_python(child, streams->progress, &status)) {
        say_error(
            "%s did not draw the plots within %g seconds. If it is only slow, set " STALL_VARIABLE
            " to more than %g",
            python, watchdog_program_seconds(), stall_policy.seconds);
        return EXIT_PLOTTING_FAILED;
    }
    if (WIFEXITED(status))
        return WEXITSTATUS(status);
    dprintf(streams->messages, "%s\n", strsignal(WTERMSIG(status)));
    return EXIT_NO_MATPLOTLIB;
}

static bool has_reached_our_code(int status)
{
    return status == EXIT_RAN || status == EXIT_USAGE || status == EXIT_PLOTTING_FAILED;
}

/* The last line that names an error, or else the last line. */
static const char *gist_of(char *messages)
{
    const char *gist = "no message";
    for (const char *line; (line = strsep(&messages, "\n"));)
        if (*line && (strstr(line, "Error") || !strstr(gist, "Error")))
            gist = line;
    return gist;
}

static void say_why_not(const char *python, struct buffer *messages)
{
    const char *variable = getenv("PYTHONHOME") ? "PYTHONHOME" : "PYTHONPATH";
    say_error("report needs Python with matplotlib, and %s gave: %s. %s%s%s python3-matplotlib, or "
              "set ANONPRAM_PYTHON to an interpreter that has it",
              python, gist_of(messages->text), getenv(variable) ? "Check " : "",
              getenv(variable) ? variable : "", getenv(variable) ? ", install" : "Install");
}

/*
 * Debian's packages belong to /usr/bin/python3, which need not be the first on PATH. PYTHONHOME and
 * PYTHONPATH may be meant for another Python, so each is also tried without them, by -E.
 */
static int run_any_python(const char *program, const struct streams *streams)
{
    const char *chosen = getenv("ANONPRAM_PYTHON");
    const char *pythons[] = {chosen ? chosen : "/usr/bin/python3", chosen ? NULL : "python3", NULL};
    struct buffer messages = {0};
    int status = EXIT_NO_MATPLOTLIB;
    for (size_t i = 0; pythons[i / 2] && !has_reached_our_code(status); i++) {
        status = run_python(pythons[i / 2], i % 2 ? "-E" : "-B", program, streams);
        if (i > 0 && !has_reached_our_code(status))
            continue;
        buffer_free(&messages);
        read_stream(streams->messages, &messages);
    }
    hide_progress();
    if (has_reached_our_code(status))
        write_fully(STDERR_FILENO, messages.text, messages.length, -1);
    else
        say_why_not(pythons[0], &messages);
    buffer_free(&messages);
    return status;
}

static bool hand_over(struct buffer *files, plotter_receiver *receive, void *context)
{
    bool received = true;
    for (size_t at = 0; received && at < files->length;) {
        char *name;
        size_t length = strtoull(files->text + at, &name, 10);
        char *contents = strchr(name, '\n');
        if (*name != ' ' || !contents ||
            length > (size_t)(files->text + files->length - ++contents)) {
            say_error("Python printed something of its own among the plots");
            return false;
        }
        contents[-1] = '\0';
        received = receive(name + 1, contents, length, context);
        at = (size_t)(contents + length - files->text);
    }
    return received;
}

int plotter_draw(const json_t *request, plotter_receiver *receive, void *context)
{
    char program[2 * PATH_MAX];
    if (!find_program(program)) {
        say_error("cannot read '%s', which is part of anonpram: install it again", program);
        return EXIT_FAILED;
    }
    pram_error error;
    struct streams streams = {
        open_memory_file("request", &error), open_memory_file("files", &error),
        open_memory_file("messages", &error), open_memory_file("progress", &error)};
    if (streams.progress < 0)
        return say_failure(PRAM_ERROR_RESOURCES, &error);
    struct buffer text = {0};
    buffer_add_json(&text, request);
    int status = write_fully(streams.request, text.text, text.length, 0) == 0
                     ? run_any_python(program, &streams)
                     : fail_to_start();
    buffer_free(&text);
    if (status == EXIT_RAN) {
        read_stream(streams.files, &text);
        status = hand_over(&text, receive, context) ? EXIT_RAN : EXIT_FAILED;
        buffer_free(&text);
    }
    close(streams.request);
    close(streams.files);
    close(streams.messages);
    close(streams.progress);
    return status == EXIT_RAN || status == EXIT_USAGE ? status : EXIT_FAILED;
}
