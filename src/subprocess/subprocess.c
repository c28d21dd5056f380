#include "subprocess/subprocess.h"

#include "base/folders.h"
#include "base/stop.h"
#include "base/suspension.h"
#include "subprocess/children.h"
#include "subprocess/endings.h"
#include "subprocess/watchdog.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    REQUEST = '?',
    DISMISSAL = '.',
    NAP_US = 100
};

static pram_status cannot(pram_error *error, const char *what, int cause)
{
    return FAIL(error, PRAM_ERROR_RESOURCES, "cannot start a worker process: %s failed: %s", what,
                strerror(cause));
}

void *subprocess_open(struct subprocess *subprocess, const struct object_file *object, size_t bytes,
                      pram_error *error)
{
    *subprocess = (struct subprocess){
        .object = object, .bytes = sizeof *subprocess->board + bytes, .memory = -1, .socket = -1};
    /* Only memory that has a descriptor survives an exec. */
    if (object && (subprocess->memory = open_memory_file("anonpram-worker", error)) < 0)
        return NULL;
    void *memory = MAP_FAILED;
    if (!object || ftruncate(subprocess->memory, (off_t)subprocess->bytes) == 0)
        memory = mmap(NULL, subprocess->bytes, PROT_READ | PROT_WRITE,
                      MAP_SHARED | (object ? 0 : MAP_ANONYMOUS), subprocess->memory, 0);
    if (memory == MAP_FAILED) {
        const int cause = errno;
        cannot(error, "getting memory to share with it", cause);
        if (cause == EFBIG)
            error_append(error, ". That memory counts as a file, so raise ulimit -f to %zu KiB",
                         subprocess->bytes / 1024 + 1);
        return NULL;
    }
    subprocess->board = memory;
    subprocess->board->parent = getpid();
    subprocess->suspensions = suspension_look();
    return subprocess->board->shared;
}

/* Copies the environment, with `ours` put before the value that the variable `name` has there. */
static void prefix_variable(char **environment, const char *name, const char *ours,
                            struct buffer *entry)
{
    buffer_print(entry, "%s=", name);
    while (*environment && strncmp(*environment, entry->text, entry->length) != 0)
        environment++;
    buffer_print(entry, "%s:%s", ours, getenv(name) ? getenv(name) : "");
    *environment = entry->text;
}

/* Returns 0 or an errno value. */
static int spawn(struct subprocess *subprocess, const struct subprocess_task *task, int socket)
{
    const struct object_file *object = subprocess->object;
    subprocess->board->object_descriptor = object->descriptor;
    /* Without a slash, the loader would search its own folders. */
    snprintf(subprocess->board->object_path, PATH_MAX, "%s%s",
             strchr(object->name, '/') ? "" : "./", object->name);
    size_t count = 0;
    while (environ[count])
        count++;
    struct buffer entries[2] = {{0}};
    char **environment = allocate(count + COUNT_OF(entries) + 1, sizeof *environment);
    memcpy(environment, environ, count * sizeof *environment);
    if (object->preloads.text)
        prefix_variable(environment, "LD_PRELOAD", object->preloads.text, &entries[0]);
    /*
     * ThreadSanitizer would otherwise fail the subprocess only at its exit, when no seed is known.
     */
    if (object->is_sanitized)
        prefix_variable(environment, "TSAN_OPTIONS", "halt_on_error=1", &entries[1]);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    const int kept[] = {socket, subprocess->memory, object->descriptor};
    for (size_t i = 0; i < COUNT_OF(kept) && kept[i] >= 0; i++)
        posix_spawn_file_actions_adddup2(&actions, kept[i], kept[i]);
    char numbers[2][16];
    snprintf(numbers[0], sizeof numbers[0], "%d", socket);
    snprintf(numbers[1], sizeof numbers[1], "%d", subprocess->memory);
    const char *words[] = {"anonpram", SUBPROCESS_OPTION, task->name, numbers[0], numbers[1], NULL};

    /* Older sanitizer runtimes cannot cope with recent kernels' wider address randomization. */
    int persona = object->is_sanitized ? personality(0xffffffff) : -1;
    if (persona != -1)
        personality((unsigned long)persona | ADDR_NO_RANDOMIZE);
    int cause = posix_spawn(&subprocess->process, find_own_program((char[PATH_MAX]){""}), &actions,
                            NULL, (char **)words, environment);
    if (persona != -1)
        personality((unsigned long)persona);
    posix_spawn_file_actions_destroy(&actions);
    buffer_free(&entries[0]);
    buffer_free(&entries[1]);
    free(environment);
    return cause;
}

void subprocess_begin(const struct subprocess *self)
{
    stop_release_signals();
    board_attach(self->board);
    self->board->checker.heartbeat = &self->board->heartbeat;
    /* Where a sandbox refuses this, the subprocess ends when it next uses its socket. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != self->board->parent)
        _exit(EXIT_FAILURE);
}

static pram_status start(struct subprocess *subprocess, const struct subprocess_task *task,
                         pram_error *error)
{
    int ends[2];
    if (subprocess->object && object_file_check_unchanged(subprocess->object, error) != PRAM_OK)
        return PRAM_ERROR_PROGRAM;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return cannot(error, "socketpair", errno);
    int cause = 0;
    if (subprocess->object) {
        cause = spawn(subprocess, task, ends[1]);
    } else if ((subprocess->process = fork()) < 0) {
        cause = errno;
    } else if (subprocess->process == 0) {
        close(ends[0]);
        subprocess->socket = ends[1];
        subprocess_begin(subprocess);
        task->serve(subprocess);
        _exit(EXIT_SUCCESS);
    }
    close(ends[1]);
    subprocess->socket = ends[0];
    subprocess->is_running = cause == 0;
    if (cause)
        return cannot(error, subprocess->object ? "running anonpram again" : "fork", cause);
    children_add(subprocess->process);
    return PRAM_OK;
}

/* If the subprocess is gone, this fails, and subprocess_await then says how it ended. */
static bool hand_over(const struct subprocess *subprocess, char word)
{
    return write(subprocess->socket, &word, 1) == 1;
}

pram_status subprocess_ask(struct subprocess *subprocess, const struct subprocess_task *task,
                           pram_error *error)
{
    if (subprocess->socket < 0)
        return start(subprocess, task, error);
    hand_over(subprocess, REQUEST);
    return PRAM_OK;
}

/* True once the subprocess has ended. */
static bool reap(struct subprocess *subprocess, int options)
{
    while (subprocess->is_running) {
        pid_t ended = waitpid(subprocess->process, &subprocess->status, options);
        if (ended == 0)
            return false;
        subprocess->is_running = ended < 0 && errno == EINTR;
        if (!subprocess->is_running)
            children_remove(subprocess->process);
        if (!subprocess->is_running && subprocess->object)
            children_end_strays();
    }
    return true;
}

static void end(struct subprocess *subprocess)
{
    if (subprocess->is_running)
        kill(subprocess->process, SIGKILL);
    reap(subprocess, 0);
}

static pram_status explain_end(struct subprocess *subprocess, pram_error *error)
{
    struct subprocess_board *board = subprocess->board;
    if (subprocess->object && *board->load_error.message)
        return REFUSE(error, "%.511s", board->load_error.message);
    if (board->was_signalled_from_outside)
        return FAIL(error, PRAM_ERROR_RESOURCES, "another process sent it signal %d (%s)",
                    WTERMSIG(subprocess->status), strsignal(WTERMSIG(subprocess->status)));
    if (board->was_ended_by_sanitizer)
        error_describe(error, "a sanitizer ended it, and its report is above");
    else
        ending_describe(subprocess->status, error);
    if (ending_is_from_outside(subprocess->status))
        return PRAM_ERROR_RESOURCES;
    if (board_describe_activity(board))
        error_append(error, ". That was %s", board_describe_activity(board));
    if (*board->last_line)
        error_append(error, ". The last call that any processor finished was at %.127s",
                     board->last_line);
    return subprocess->object && !board->has_loaded ? PRAM_ERROR_ARGUMENT : PRAM_ERROR_PROGRAM;
}

/* True if the answer has come. */
static bool take_answer(struct subprocess *subprocess, int wait_ms)
{
    if (poll(&(struct pollfd){subprocess->socket, POLLIN, 0}, 1, wait_ms) <= 0)
        return false;
    if (read(subprocess->socket, &(char){0}, 1) == 1)
        return true;
    /* The socket closes just before the subprocess ends, unless a user's code closed it. */
    for (int naps = 0; naps < wait_ms * 1000 / NAP_US && !reap(subprocess, WNOHANG); naps++)
        usleep(NAP_US);
    return false;
}

pram_status subprocess_await(struct subprocess *subprocess, bool (*on_tick)(void *context),
                             void *context, pram_error *error)
{
    struct watchdog watchdog = {subprocess->process, subprocess->board, subprocess->episodes,
                                .extra_seconds = subprocess->extra_seconds};
    while (!take_answer(subprocess, WATCHDOG_TICK_MS)) {
        /* A child of the subprocess may keep the socket open, so its end is looked for as well. */
        const bool has_ended = reap(subprocess, WNOHANG);
        if (stop_is_wanted() || (!has_ended && on_tick && !on_tick(context))) {
            subprocess->was_seen_stopped = subprocess_was_suspended(subprocess);
            end(subprocess);
            return FAIL(error, PRAM_ERROR_CANCELLED, "it was stopped");
        }
        if (has_ended)
            return take_answer(subprocess, 0) ? PRAM_OK : explain_end(subprocess, error);
        if (watchdog_gives_up(&watchdog)) {
            end(subprocess);
            watchdog_describe(&watchdog, error);
            return PRAM_ERROR_TIMEOUT;
        }
        subprocess->was_seen_stopped |= watchdog.saw_suspension;
    }
    return PRAM_OK;
}

bool subprocess_was_suspended(const struct subprocess *subprocess)
{
    siginfo_t change = {0};
    if (subprocess->is_running)
        waitid(P_PID, (id_t)subprocess->process, &change,
               WSTOPPED | WCONTINUED | WNOHANG | WNOWAIT);
    return change.si_pid || subprocess->was_seen_stopped || subprocess->board->was_suspended ||
           suspension_look() != subprocess->suspensions;
}

pram_status subprocess_call(struct subprocess *subprocess, const struct subprocess_task *task,
                            pram_error *error)
{
    pram_status status = subprocess_ask(subprocess, task, error);
    return status == PRAM_OK ? subprocess_await(subprocess, NULL, NULL, error) : status;
}

void subprocess_receive(struct subprocess *subprocess, size_t length, FILE *stream)
{
    uint64_t looked_ns = 0;
    for (double waited = 0; length > 0 && waited < stall_policy.seconds && !stop_signal();) {
        char chunk[1 << 14];
        const bool is_ready =
            poll(&(struct pollfd){subprocess->socket, POLLIN, 0}, 1, WATCHDOG_TICK_MS) > 0;
        const double passed = watchdog_count_tick(&looked_ns);
        waited = is_ready ? 0 : waited + passed;
        const ssize_t got =
            is_ready ? read(subprocess->socket, chunk, min_u64(length, sizeof chunk)) : 0;
        if (is_ready && got <= 0)
            return;
        fwrite(chunk, 1, (size_t)got, stream);
        length -= (size_t)got;
    }
}

pram_status subprocess_dismiss(struct subprocess *subprocess, pram_error *error)
{
    if (!subprocess->is_running)
        return PRAM_OK;
    hand_over(subprocess, DISMISSAL);
    pram_status status = subprocess_await(subprocess, NULL, NULL, error);
    return status == PRAM_ERROR_PROGRAM && subprocess->status == 0 ? PRAM_OK : status;
}

void subprocess_close(struct subprocess *subprocess)
{
    end(subprocess);
    if (subprocess->board)
        munmap(subprocess->board, subprocess->bytes);
    if (subprocess->bytes && subprocess->memory >= 0)
        close(subprocess->memory);
    if (subprocess->bytes && subprocess->socket >= 0)
        close(subprocess->socket);
    *subprocess = (struct subprocess){0};
}

void subprocess_send(const struct subprocess *self, const char *text, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t sent = write(self->socket, text + done, length - done);
        if (sent < 0 && errno != EINTR)
            _exit(ENDING_LOST_SOCKET);
        done += sent > 0 ? (size_t)sent : 0;
    }
}

void subprocess_answer(const struct subprocess *self)
{
    /* What the user's code printed comes before whatever the command then says. */
    if (self->object)
        fflush(stdout);
    self->board->was_suspended = suspension_look() != self->suspensions;
    subprocess_send(self, "!", 1);
}

bool subprocess_await_request(const struct subprocess *self)
{
    char word = DISMISSAL;
    while (read(self->socket, &word, 1) < 0 && errno == EINTR) {
    }
    board_set_activity(word == REQUEST ? ACTIVITY_WORKING : ACTIVITY_ENDING_THREADS);
    return word == REQUEST;
}
