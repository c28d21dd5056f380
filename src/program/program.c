#include "program/program.h"

#include "base/folders.h"
#include "base/stop.h"
#include "program/inheritance.h"
#include "program/relay.h"
#include "program/supervisor.h"
#include "subprocess/children.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

/* A helper process may take a moment to notice that the program has ended. */
#define LEAST_GRACE_SECONDS 0.01
#define GRACE_SHARE 0.1
#define MOST_GRACE_SECONDS 0.5

enum {
    TICK_NS = 50000000 /* between checks of the timing rules, or of the terminal */
};

struct child_run {
    const struct timing_rules *rules;
    struct program_outcome *outcome;
    struct launch launch;
    struct supervisor supervisor;
    struct relay relay;
    int signals;
    int input;  /* or -1 */
    int errors; /* the pipe from a timed program, or -1 */
    pid_t process;
};

/* It reports a failure of exec on the pipe `failures`, which a success closes. */
static _Noreturn void become_program(struct child_run *run, pid_t parent, int failures, int errors)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
    if (run->rules) {
        const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
        inheritance_replace_streams(run->input >= 0 ? run->input : nothing, nothing, errors);
    }
    const int cause = launch_exec(&run->launch);
    _exit(write(failures, &cause, sizeof cause) < 0 ? 126 : 127);
}

static pram_status start(struct child_run *run, pram_error *error)
{
    int failures[2];
    int errors[2] = {-1, -1};
    if (pipe2(failures, O_CLOEXEC) != 0 || (run->rules && pipe2(errors, O_CLOEXEC) != 0))
        return FAIL(error, PRAM_ERROR_RESOURCES, "cannot make a pipe: %s", strerror(errno));
    launch_set_holder(&run->launch, own_id_in_proc());
    const pid_t parent = getpid();
    run->outcome->started_ns = os_now_ns();
    run->process = fork();
    if (run->process == 0)
        become_program(run, parent, failures[1], errors[1]);
    int *cause = &run->outcome->start_failure;
    *cause = run->process < 0 ? errno : 0;
    close(failures[1]);
    while (run->process > 0 && read(failures[0], cause, sizeof *cause) < 0 && errno == EINTR) {
    }
    close(failures[0]);
    if (run->rules) {
        close(errors[1]);
        run->errors = errors[0];
        fcntl(run->errors, F_SETFL, O_NONBLOCK);
    }
    return PRAM_OK;
}

/* False once the pipe is closed. */
static bool keep_end_of_errors(struct child_run *run)
{
    struct buffer *kept = &run->outcome->errors;
    char chunk[1 << 16];
    const ssize_t got = read(run->errors, chunk, sizeof chunk);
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

static void stop_with_program(struct child_run *run, int number)
{
    const uint64_t stopped_ns = os_now_ns();
    relay_stop_too(&run->relay, number);
    run->outcome->suspended_seconds += 1e-9 * (double)(os_now_ns() - stopped_ns);
}

/*
 * True once the program's first process has ended. That one is left for `reap`, so that the watcher
 * can still read its times. In the foreground, the program's orphans are reaped here.
 */
static bool has_ended(struct child_run *run)
{
    for (;;) {
        siginfo_t child = {0};
        waitid(run->rules ? P_PID : P_ALL, (id_t)run->process, &child,
               WEXITED | WNOHANG | WNOWAIT | (run->rules ? 0 : WSTOPPED));
        if (child.si_pid == 0)
            return false;
        if (child.si_pid == run->process && child.si_code != CLD_STOPPED)
            return true;
        int status = 0;
        struct rusage used = {0};
        if (wait4(child.si_pid, &status, WNOHANG | WUNTRACED, &used) <= 0)
            return false;
        if (!WIFSTOPPED(status))
            run->outcome->cpu_seconds += seconds_of(used.ru_utime) + seconds_of(used.ru_stime);
        if (child.si_pid != run->process)
            continue;
        if (!WIFSTOPPED(status)) {
            /* It was killed while it was stopped. */
            run->outcome->status = status;
            return true;
        }
        stop_with_program(run, WSTOPSIG(status));
    }
}

static void reap(struct child_run *run)
{
    struct rusage used = {0};
    if (wait4(run->process, &run->outcome->status, 0, &used) > 0)
        run->outcome->cpu_seconds += seconds_of(used.ru_utime) + seconds_of(used.ru_stime);
}

static void enforce_rules(struct child_run *run)
{
    const struct timing_rules *rules = run->rules;
    const double seconds = 1e-9 * (double)(os_now_ns() - run->outcome->started_ns);
    run->outcome->was_cut_off |= rules->most_seconds > 0 && seconds > rules->most_seconds;
    if (run->outcome->was_cut_off || stop_is_wanted())
        kill(run->process, SIGKILL);
    if (rules->on_tick)
        rules->on_tick(rules->context);
}

static void pass_on_signals(struct child_run *run)
{
    for (struct signalfd_siginfo got; read(run->signals, &got, sizeof got) == sizeof got;)
        if (got.ssi_signo != SIGCHLD)
            relay_pass_on(&run->relay, (int)got.ssi_signo, (pid_t)got.ssi_pid);
}

static void await_end(struct child_run *run)
{
    struct program_outcome *outcome = run->outcome;
    struct pollfd watched[] = {{run->signals, POLLIN, 0}, {run->errors, POLLIN, 0}};
    run->relay.program = run->process;
    supervisor_begin(&run->supervisor, run->process, getpid(), outcome->started_ns);
    while (!has_ended(run)) {
        const uint64_t next_ns = run->supervisor.next_look_ns;
        const uint64_t wait_ns = min_u64(TICK_NS, next_ns - min_u64(next_ns, os_now_ns()));
        ppoll(watched, COUNT_OF(watched), &(struct timespec){0, (long)wait_ns}, NULL);
        if (watched[0].revents)
            pass_on_signals(run);
        if (watched[1].revents && !keep_end_of_errors(run))
            watched[1].fd = -1;
        supervisor_tick(&run->supervisor);
        if (run->rules)
            enforce_rules(run);
        else
            relay_follow_group(&run->relay);
    }
    outcome->ended_ns = os_now_ns();
    outcome->seconds = 1e-9 * (double)(outcome->ended_ns - outcome->started_ns);
    supervisor_end(&run->supervisor, outcome);
    reap(run);
    if (run->rules)
        keep_end_of_errors(run);
}

static void deal_with_strays(struct child_run *run)
{
    const double grace =
        fmin(MOST_GRACE_SECONDS, LEAST_GRACE_SECONDS + GRACE_SHARE * run->outcome->seconds);
    if (run->rules->strays == STRAYS_ARE_COUNTED)
        run->outcome->outliving = children_await_strays(grace);
    if (run->rules->strays == STRAYS_ARE_LEFT)
        children_spare_present();
    else
        children_end_strays();
}

static pram_status start_and_await(struct child_run *run, pram_error *error)
{
    sigset_t taken;
    sigemptyset(&taken);
    sigaddset(&taken, SIGCHLD);
    if (!run->rules)
        sigfillset(&taken);
    sigprocmask(SIG_BLOCK, &taken, NULL);
    run->signals = signalfd(-1, &taken, SFD_CLOEXEC | SFD_NONBLOCK);
    if (run->signals < 0)
        return FAIL(error, PRAM_ERROR_RESOURCES, "cannot wait for signals: %s", strerror(errno));
    if (run->rules) {
        children_spare_present();
    } else {
        prctl(PR_SET_CHILD_SUBREAPER, 1);
        relay_start(&run->relay);
    }
    supervisor_open(&run->supervisor, &run->launch);
    const pram_status status = start(run, error);
    if (status == PRAM_OK && run->process > 0)
        await_end(run);
    supervisor_close(&run->supervisor);
    if (run->rules)
        deal_with_strays(run);
    else
        relay_end(&run->relay);
    close(run->signals);
    if (run->errors >= 0)
        close(run->errors);
    return status;
}

pram_status program_run(const struct program_setting *setting, const struct timing_rules *rules,
                        struct program_outcome *outcome, pram_error *error)
{
    *outcome = (struct program_outcome){0};
    struct child_run run = {rules, outcome, .input = -1, .errors = -1};
    if (setting->input && (run.input = open(setting->input, O_RDONLY | O_CLOEXEC | O_NOCTTY)) < 0)
        return FAIL(error, PRAM_ERROR_RESOURCES, "cannot read the input '%s': %s", setting->input,
                    strerror(errno));
    pram_status status = launch_open(&run.launch, setting, error);
    if (status == PRAM_OK)
        status = start_and_await(&run, error);
    launch_close(&run.launch);
    if (run.input >= 0)
        close(run.input);
    return status;
}
