#include "measure/workers/worker.h"

#include "measure/base/folders.h"
#include "measure/base/stop.h"
#include "measure/workers/endings.h"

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
    TICK_MS = 50,
    NAP_US = 100,
    STALL_SECONDS = 10,
    MOST_WORKERS = 4 * MOST_VARIANTS
};

/* Any thread may end the process, so these are atomic. */
static _Atomic pid_t running[MOST_WORKERS];

static void replace_running(pid_t before, pid_t after)
{
    for (size_t i = 0; i < MOST_WORKERS; i++)
        if (atomic_compare_exchange_strong(&running[i], &(pid_t){before}, after))
            return;
}

void workers_end_all(void)
{
    for (size_t i = 0; i < MOST_WORKERS; i++) {
        pid_t process = running[i];
        /* A fork of the command has a copy of this table, but they are not its children. */
        if (process && waitpid(process, NULL, WNOHANG) == 0 && kill(process, SIGKILL) == 0)
            waitpid(process, NULL, 0);
    }
}

static pram_status cannot(pram_error *error, const char *what, int cause)
{
    return FAIL(error, PRAM_ERROR_RESOURCES, "cannot start a worker process: %s failed: %s", what,
                strerror(cause));
}

void *worker_open(struct worker *worker, const struct object_file *object, size_t bytes,
                  pram_error *error)
{
    *worker = (struct worker){
        .object = object, .bytes = sizeof *worker->board + bytes, .memory = -1, .socket = -1};
    /* Only memory that has a descriptor survives an exec. */
    if (object && (worker->memory = open_memory_file("anonpram-worker", error)) < 0)
        return NULL;
    void *memory = MAP_FAILED;
    if (!object || ftruncate(worker->memory, (off_t)worker->bytes) == 0)
        memory = mmap(NULL, worker->bytes, PROT_READ | PROT_WRITE,
                      MAP_SHARED | (object ? 0 : MAP_ANONYMOUS), worker->memory, 0);
    if (memory == MAP_FAILED) {
        const int cause = errno;
        cannot(error, "getting memory to share with it", cause);
        if (cause == EFBIG)
            error_append(error, ". That memory counts as a file, so raise ulimit -f to %zu KiB",
                         worker->bytes / 1024 + 1);
        return NULL;
    }
    worker->board = memory;
    worker->board->parent = getpid();
    return worker->board->shared;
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
static int spawn(struct worker *worker, const struct worker_task *task, int socket)
{
    const struct object_file *object = worker->object;
    worker->board->object_descriptor = object->descriptor;
    /* Without a slash, the loader would search its own folders. */
    snprintf(worker->board->object_path, PATH_MAX, "%s%s", strchr(object->name, '/') ? "" : "./",
             object->name);
    size_t count = 0;
    while (environ[count])
        count++;
    struct buffer entries[2] = {{0}};
    char **environment = allocate(count + COUNT_OF(entries) + 1, sizeof *environment);
    memcpy(environment, environ, count * sizeof *environment);
    if (object->preloads.text)
        prefix_variable(environment, "LD_PRELOAD", object->preloads.text, &entries[0]);
    /* ThreadSanitizer would otherwise fail the worker only at its exit, when no seed is known. */
    if (object->is_sanitized)
        prefix_variable(environment, "TSAN_OPTIONS", "halt_on_error=1", &entries[1]);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    const int kept[] = {socket, worker->memory, object->descriptor};
    for (size_t i = 0; i < COUNT_OF(kept) && kept[i] >= 0; i++)
        posix_spawn_file_actions_adddup2(&actions, kept[i], kept[i]);
    char numbers[2][16];
    snprintf(numbers[0], sizeof numbers[0], "%d", socket);
    snprintf(numbers[1], sizeof numbers[1], "%d", worker->memory);
    const char *words[] = {"anonpram", WORKER_OPTION, task->name, numbers[0], numbers[1], NULL};

    /* Older sanitizer runtimes cannot cope with recent kernels' wider address randomization. */
    int persona = object->is_sanitized ? personality(0xffffffff) : -1;
    if (persona != -1)
        personality((unsigned long)persona | ADDR_NO_RANDOMIZE);
    int cause = posix_spawn(&worker->process, find_own_program((char[PATH_MAX]){""}), &actions,
                            NULL, (char **)words, environment);
    if (persona != -1)
        personality((unsigned long)persona);
    posix_spawn_file_actions_destroy(&actions);
    buffer_free(&entries[0]);
    buffer_free(&entries[1]);
    free(environment);
    return cause;
}

void worker_follow_parent(const struct worker *self)
{
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    /* Where a sandbox refuses this, worker_await_request and worker_answer notice instead. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != self->board->parent)
        _exit(EXIT_FAILURE);
}

static pram_status start(struct worker *worker, const struct worker_task *task, pram_error *error)
{
    int ends[2];
    if (worker->object && object_file_check_unchanged(worker->object, error) != PRAM_OK)
        return PRAM_ERROR_PROGRAM;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return cannot(error, "socketpair", errno);
    int cause = 0;
    if (worker->object) {
        cause = spawn(worker, task, ends[1]);
    } else if ((worker->process = fork()) < 0) {
        cause = errno;
    } else if (worker->process == 0) {
        close(ends[0]);
        worker->socket = ends[1];
        worker_follow_parent(worker);
        task->serve(worker);
        _exit(EXIT_SUCCESS);
    }
    close(ends[1]);
    worker->socket = ends[0];
    worker->is_running = cause == 0;
    if (cause)
        return cannot(error, worker->object ? "running anonpram again" : "fork", cause);
    replace_running(0, worker->process);
    return PRAM_OK;
}

/* If the worker is gone, this fails, and worker_await then says how it ended. */
static bool hand_over(const struct worker *worker, char word)
{
    return write(worker->socket, &word, 1) == 1;
}

pram_status worker_ask(struct worker *worker, const struct worker_task *task, pram_error *error)
{
    if (worker->socket < 0)
        return start(worker, task, error);
    hand_over(worker, REQUEST);
    return PRAM_OK;
}

/* True once the worker has ended. */
static bool reap(struct worker *worker, int options)
{
    while (worker->is_running) {
        pid_t ended = waitpid(worker->process, &worker->status, options);
        if (ended == 0)
            return false;
        worker->is_running = ended < 0 && errno == EINTR;
        if (!worker->is_running)
            replace_running(worker->process, 0);
    }
    return true;
}

static void end(struct worker *worker)
{
    if (worker->is_running)
        kill(worker->process, SIGKILL);
    reap(worker, 0);
}

static pram_status explain_end(struct worker *worker, bool has_stalled, pram_error *error)
{
    struct worker_board *board = worker->board;
    board->load_error.message[sizeof board->load_error.message - 1] = '\0';
    board->last_line[sizeof board->last_line - 1] = '\0';
    if (worker->object && *board->load_error.message)
        return REFUSE(error, "%s", board->load_error.message);
    if (has_stalled)
        error_describe(error,
                       "no end: a processor reached the limit of %d seconds with no read or write, "
                       "as if it waited for a static or global variable. If it is only slow, give "
                       "--no-check",
                       STALL_SECONDS);
    else if (board->was_ended_by_sanitizer)
        error_describe(error, "a sanitizer ended it, and its report is above");
    else
        ending_describe(worker->status, error);
    if (*board->last_line)
        error_append(error, ". The last call that any processor finished was at %s",
                     board->last_line);
    return worker->object && !board->has_loaded ? PRAM_ERROR_ARGUMENT : PRAM_ERROR_PROGRAM;
}

/* Changes with every step of the checker, and is 0 between its runs. */
static uint64_t checker_position(const struct checker *checker)
{
    return checker->n ? scramble(checker->events) + checker->seed + checker->n : 0;
}

/* True if the answer has come. */
static bool take_answer(struct worker *worker, int wait_ms)
{
    if (poll(&(struct pollfd){worker->socket, POLLIN, 0}, 1, wait_ms) <= 0)
        return false;
    if (read(worker->socket, &(char){0}, 1) == 1)
        return true;
    /* The socket is closed. That comes just before the worker's end, unless a user's code did it.
     */
    for (int naps = 0; naps < wait_ms * 1000 / NAP_US && !reap(worker, WNOHANG); naps++)
        usleep(NAP_US);
    return false;
}

pram_status worker_await(struct worker *worker, bool (*on_tick)(void *context), void *context,
                         pram_error *error)
{
    /* Ticks are counted, and not seconds, so that a suspended command finds no stall. */
    const int stall_ticks = STALL_SECONDS * 1000 / TICK_MS;
    uint64_t position = 0;
    for (int still = 0; !take_answer(worker, TICK_MS);) {
        /* A child of the worker may keep the socket open, so its end is looked for as well. */
        const bool has_ended = reap(worker, WNOHANG);
        if (stop_is_wanted() || (!has_ended && on_tick && !on_tick(context))) {
            end(worker);
            return FAIL(error, PRAM_ERROR_CANCELLED, "it was stopped");
        }
        if (has_ended)
            return take_answer(worker, 0) ? PRAM_OK
                                          : explain_end(worker, still >= stall_ticks, error);
        uint64_t now = checker_position(&worker->board->checker);
        still = now && now == position ? still + 1 : 0;
        position = now;
        /* SIGABRT lets the worker note its source line first. */
        if (still >= stall_ticks)
            kill(worker->process, still == stall_ticks ? SIGABRT : SIGKILL);
    }
    return PRAM_OK;
}

pram_status worker_call(struct worker *worker, const struct worker_task *task, pram_error *error)
{
    pram_status status = worker_ask(worker, task, error);
    return status == PRAM_OK ? worker_await(worker, NULL, NULL, error) : status;
}

void worker_receive(struct worker *worker, size_t length, FILE *stream)
{
    char chunk[1 << 14];
    for (ssize_t got;
         length > 0 && (got = read(worker->socket, chunk, min_u64(length, sizeof chunk))) > 0;
         length -= (size_t)got)
        fwrite(chunk, 1, (size_t)got, stream);
}

pram_status worker_dismiss(struct worker *worker, pram_error *error)
{
    if (!worker->is_running)
        return PRAM_OK;
    hand_over(worker, DISMISSAL);
    pram_status status = worker_await(worker, NULL, NULL, error);
    return status == PRAM_ERROR_PROGRAM && worker->status == 0 ? PRAM_OK : status;
}

void worker_close(struct worker *worker)
{
    end(worker);
    if (worker->board)
        munmap(worker->board, worker->bytes);
    if (worker->bytes && worker->memory >= 0)
        close(worker->memory);
    if (worker->bytes && worker->socket >= 0)
        close(worker->socket);
    *worker = (struct worker){0};
}

void worker_send(const struct worker *self, const char *text, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t sent = write(self->socket, text + done, length - done);
        if (sent < 0 && errno != EINTR)
            _exit(ENDING_LOST_SOCKET);
        done += sent > 0 ? (size_t)sent : 0;
    }
}

void worker_answer(const struct worker *self)
{
    /* What the user's code printed comes before whatever the command then says. */
    if (self->object)
        fflush(stdout);
    worker_send(self, "!", 1);
}

bool worker_await_request(const struct worker *self)
{
    char word = DISMISSAL;
    while (read(self->socket, &word, 1) < 0 && errno == EINTR) {
    }
    return word == REQUEST;
}
