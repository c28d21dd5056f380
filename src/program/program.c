#include "program/program.h"

#include "base/folders.h"
#include "base/shell.h"
#include "base/stop.h"
#include "program/executable.h"
#include "program/inheritance.h"
#include "program/preloads.h"
#include "program/relay.h"
#include "subprocess/children.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    TIMING_TICK_MS = 100,
    ERROR_BYTES_KEPT = 400
};

struct launch {
    const struct program_setting *setting;
    const struct timing_rules *rules;
    struct program_outcome *outcome;
    text_list environment;
    struct ledger *ledger;
    int ledger_file;
    int signals;
    int errors; /* the pipe from a timed program, or -1 */
    pid_t process;
    uint64_t started_ns;
    struct relay relay;
};

static pram_status open_ledger(struct launch *launch, pram_error *error)
{
    if ((launch->ledger_file = open_memory_file("anonpram-ledger", error)) < 0)
        return PRAM_ERROR_RESOURCES;
    struct ledger *ledger = MAP_FAILED;
    if (ftruncate(launch->ledger_file, sizeof *ledger) == 0)
        ledger =
            mmap(NULL, sizeof *ledger, PROT_READ | PROT_WRITE, MAP_SHARED, launch->ledger_file, 0);
    if (ledger == MAP_FAILED)
        return FAIL(error, PRAM_ERROR_RESOURCES,
                    "cannot reserve %zu MiB to share with the program: %s. See ulimit -f and -v",
                    sizeof *ledger >> 20, strerror(errno));
    ledger->size = sizeof *ledger;
    ledger->is_profiling = launch->setting->is_profiled;
    os_allowed_mask(&ledger->given_cpus);
    launch->outcome->ledger = launch->ledger = ledger;
    environment_set(&launch->environment, LEDGER_VARIABLE, path_for_others(launch->ledger_file));
    return PRAM_OK;
}

static pram_status prepare_environment(struct launch *launch, pram_error *error)
{
    const struct program_setting *setting = launch->setting;
    text_list *environment = &launch->environment;
    *environment = inheritance_environment();
    if (setting->wait_policy)
        environment_set(environment, "OMP_WAIT_POLICY", setting->wait_policy);
    if (setting->pin)
        launch->outcome->dropped_binding = drop_openmp_binding(environment);
    if (!setting->placement && !setting->uses_our_barrier && !setting->is_profiled)
        return PRAM_OK;
    launch->outcome->obstacle =
        executable_find_obstacle(setting->words[0], environment_get(*environment, "PATH"));
    pram_status status = open_ledger(launch, error);
    if (status == PRAM_OK && setting->uses_our_barrier)
        status = preload_library(environment, PRELOAD_DROP_IN, error);
    const enum preload probe = setting->is_profiled ? PRELOAD_PROFILER : PRELOAD_PROBE;
    return status == PRAM_OK ? preload_library(environment, probe, error) : status;
}

/* It reports a failure of exec on the pipe `failures`, which a success closes. */
static _Noreturn void become_program(const struct launch *launch, pid_t parent, int failures,
                                     int errors)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
    inheritance_restore();
    if (launch->rules) {
        dup2(errors, STDERR_FILENO);
        const int nothing = open("/dev/null", O_RDWR);
        dup2(nothing, STDIN_FILENO);
        dup2(nothing, STDOUT_FILENO);
        if (nothing > STDERR_FILENO)
            close(nothing);
    }
    environ = (char **)launch->environment.each;
    execvp(launch->setting->words[0], launch->setting->words);
    const int cause = errno;
    _exit(write(failures, &cause, sizeof cause) < 0 ? 126 : 127);
}

static pram_status start(struct launch *launch, pram_error *error)
{
    int failures[2];
    int errors[2] = {-1, -1};
    if (pipe2(failures, O_CLOEXEC) != 0 || (launch->rules && pipe2(errors, O_CLOEXEC) != 0))
        return FAIL(error, PRAM_ERROR_RESOURCES, "cannot make a pipe: %s", strerror(errno));
    LIST_ADD(launch->environment, NULL);
    const pid_t parent = getpid();
    launch->started_ns = os_now_ns();
    launch->process = fork();
    if (launch->process == 0)
        become_program(launch, parent, failures[1], errors[1]);
    int *cause = &launch->outcome->start_failure;
    *cause = launch->process < 0 ? errno : 0;
    close(failures[1]);
    while (launch->process > 0 && read(failures[0], cause, sizeof *cause) < 0 && errno == EINTR) {
    }
    close(failures[0]);
    if (launch->rules) {
        close(errors[1]);
        fcntl(launch->errors = errors[0], F_SETFL, O_NONBLOCK);
    }
    return PRAM_OK;
}

/* False once the pipe is closed. */
static bool keep_end_of_errors(struct launch *launch)
{
    struct buffer *kept = &launch->outcome->errors;
    char chunk[1 << 16];
    const ssize_t got = read(launch->errors, chunk, sizeof chunk);
    if (got > 0)
        buffer_add(kept, chunk, (size_t)got);
    if (kept->length > ERROR_BYTES_KEPT) {
        memmove(kept->text, kept->text + kept->length - ERROR_BYTES_KEPT, ERROR_BYTES_KEPT + 1);
        kept->length = ERROR_BYTES_KEPT;
    }
    return got != 0;
}

static double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + 1e-6 * (double)time.tv_usec;
}

/* True once the program has ended. */
static bool reap(struct launch *launch)
{
    struct program_outcome *outcome = launch->outcome;
    struct rusage used = {0};
    if (wait4(launch->process, &outcome->status, WNOHANG | (launch->rules ? 0 : WUNTRACED),
              &used) == 0)
        return false;
    if (WIFSTOPPED(outcome->status)) {
        const uint64_t stopped_ns = os_now_ns();
        relay_stop_too(WSTOPSIG(outcome->status));
        outcome->suspended_seconds += 1e-9 * (double)(os_now_ns() - stopped_ns);
        return false;
    }
    outcome->ended_ns = os_now_ns();
    outcome->seconds = 1e-9 * (double)(outcome->ended_ns - launch->started_ns);
    outcome->cpu_seconds = seconds_of(used.ru_utime) + seconds_of(used.ru_stime);
    return true;
}

static void enforce_rules(struct launch *launch)
{
    const struct timing_rules *rules = launch->rules;
    const double seconds = 1e-9 * (double)(os_now_ns() - launch->started_ns);
    launch->outcome->was_cut_off |= rules->most_seconds > 0 && seconds > rules->most_seconds;
    if (launch->outcome->was_cut_off || stop_is_wanted())
        kill(launch->process, SIGKILL);
    if (rules->on_tick)
        rules->on_tick(rules->context);
}

static void await_end(struct launch *launch)
{
    const struct placement *placement = launch->setting->placement;
    struct pinner pinner = {launch->process, placement, .ledger = launch->ledger};
    struct pollfd watched[] = {{launch->signals, POLLIN, 0}, {launch->errors, POLLIN, 0}};
    while (!reap(launch)) {
        poll(watched, COUNT_OF(watched),
             placement       ? PINNER_TICK_MS
             : launch->rules ? TIMING_TICK_MS
                             : -1);
        for (struct signalfd_siginfo got;
             watched[0].revents && read(launch->signals, &got, sizeof got) == sizeof got;)
            if (got.ssi_signo != SIGCHLD)
                relay_pass_on(&launch->relay, launch->process, (int)got.ssi_signo,
                              (pid_t)got.ssi_pid);
        if (watched[1].revents && !keep_end_of_errors(launch))
            watched[1].fd = -1;
        if (placement)
            pinner_tick(&pinner);
        if (launch->rules)
            enforce_rules(launch);
    }
    pinner_finish(&pinner);
    launch->outcome->pinning = pinner.report;
    if (launch->rules)
        keep_end_of_errors(launch);
}

pram_status program_run(const struct program_setting *setting, const struct timing_rules *rules,
                        struct program_outcome *outcome, pram_error *error)
{
    *outcome = (struct program_outcome){0};
    struct launch launch = {setting,           rules,        outcome,
                            .ledger_file = -1, .errors = -1, .relay = {-1, -1}};
    sigset_t taken;
    sigemptyset(&taken);
    sigaddset(&taken, SIGCHLD);
    pram_status status = prepare_environment(&launch, error);
    if (status == PRAM_OK && !rules)
        sigfillset(&taken);
    sigprocmask(SIG_BLOCK, &taken, NULL);
    launch.signals = signalfd(-1, &taken, SFD_CLOEXEC | SFD_NONBLOCK);
    if (status == PRAM_OK && launch.signals < 0)
        status = FAIL(error, PRAM_ERROR_RESOURCES, "cannot wait for signals: %s", strerror(errno));
    if (status == PRAM_OK && rules)
        children_spare_present();
    else if (status == PRAM_OK)
        launch.relay = relay_start();
    if (status == PRAM_OK)
        status = start(&launch, error);
    if (status == PRAM_OK && launch.process > 0)
        await_end(&launch);
    if (rules)
        children_end_strays();
    relay_end(&launch.relay);
    for (const int *each = (int[]){launch.ledger_file, launch.signals, launch.errors, 0}; *each;
         each++)
        if (*each > 0)
            close(*each);
    free(launch.environment.each);
    return status;
}

void program_outcome_free(struct program_outcome *outcome)
{
    if (outcome->ledger)
        munmap((void *)outcome->ledger, sizeof *outcome->ledger);
    buffer_free(&outcome->errors);
}

int program_exit_status(const struct program_outcome *outcome)
{
    if (outcome->start_failure)
        return outcome->start_failure == ENOENT ? 127 : 126;
    return WIFSIGNALED(outcome->status) ? 128 + WTERMSIG(outcome->status)
                                        : WEXITSTATUS(outcome->status);
}

const char *program_describe_failure(const struct program_setting *setting,
                                     const struct program_outcome *outcome)
{
    const char *name = setting->words[0];
    if (outcome->start_failure)
        return keep_text("cannot run '%s': %s", name,
                         outcome->start_failure == ENOENT && !strchr(name, '/')
                             ? "no such command is in PATH"
                             : strerror(outcome->start_failure));
    if (outcome->status == 0)
        return NULL;
    struct buffer words = {0};
    if (WIFSIGNALED(outcome->status))
        buffer_print(&words, "'%s' was ended by signal %d (%s)", name, WTERMSIG(outcome->status),
                     strsignal(WTERMSIG(outcome->status)));
    else
        buffer_print(&words, "'%s' exited with status %d", name, WEXITSTATUS(outcome->status));
    const char *before = outcome->errors.length < ERROR_BYTES_KEPT
                             ? ". Its error output was: "
                             : ". Its error output ended in: ";
    for (const char *line = outcome->errors.text; line && *(line += strspn(line, "\r\n"));
         before = " / ") {
        const int length = (int)strcspn(line, "\r\n");
        buffer_print(&words, "%s%.*s", before, length, line);
        line += length;
    }
    return buffer_keep(&words);
}

const char *program_words(const char *const *words, size_t count)
{
    struct buffer line = {0};
    for (size_t i = 0; i < count && words[i]; i++) {
        buffer_print(&line, "%s", i ? " " : "");
        shell_add_word(&line, words[i]);
    }
    return buffer_keep(&line);
}

const char *program_command_line(const struct program_setting *setting)
{
    const bool needs_exec = setting->pin || setting->uses_our_barrier;
    return keep_text("%s%s%s%s%s%s",
                     setting->wait_policy ? keep_text("OMP_WAIT_POLICY=%s ", setting->wait_policy)
                                          : "",
                     needs_exec ? "anonpram exec " : "",
                     setting->pin ? keep_text("--pin %s ", program_words(&setting->pin, 1)) : "",
                     setting->uses_our_barrier ? "--barrier default " : "", needs_exec ? "-- " : "",
                     program_words((const char *const *)setting->words, SIZE_MAX));
}
