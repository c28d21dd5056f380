#include "program/in_place.h"

#include "base/folders.h"
#include "program/supervisor.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    HELPER_STACK_BYTES = 1 << 16
};

struct handover {
    struct launch launch;
    struct supervisor supervisor;
    summary_function *summarise;
    pid_t program;
    int program_handle; /* a pidfd */
    int socket[2];      /* the program's end, which exec closes, and the supervisor's */
};

static void wake_all(_Atomic uint32_t *word)
{
    syscall(SYS_futex, word, FUTEX_WAKE, INT_MAX, NULL, NULL, 0);
}

/* This thread announces the end of a program that is killed, or has lost the probe. */
static void *await_death(void *argument)
{
    const struct handover *handover = argument;
    while (poll(&(struct pollfd){handover->program_handle, POLLIN, 0}, 1, -1) < 0) {
    }
    handover->launch.board->ending = ENDING_ANNOUNCED;
    wake_all(&handover->launch.board->ending);
    return NULL;
}

/*
 * The reader of a pipe sees its end only once every writer has closed it. All of the command's own
 * descriptors are closed on exec, so the others are the program's.
 */
static void close_programs_descriptors(struct procfs *proc)
{
    pid_list open_ones = procfs_list_descriptors(proc);
    FOR_EACH (descriptor, open_ones)
        if (*descriptor > STDERR_FILENO && fcntl(*descriptor, F_GETFD) == 0)
            close(*descriptor);
    free(open_ones.each);
    const int nothing = open("/dev/null", O_RDWR);
    dup2(nothing, STDIN_FILENO);
    dup2(nothing, STDOUT_FILENO);
    close(nothing);
}

static void supervise_until_ending(struct supervisor *supervisor, struct board *board)
{
    while (board->ending == ENDING_NOT_YET) {
        const uint64_t next_ns = supervisor->next_look_ns;
        const struct timespec until = {(time_t)(next_ns / 1000000000),
                                       (long)(next_ns % 1000000000)};
        syscall(SYS_futex, &board->ending, FUTEX_WAIT_BITSET, ENDING_NOT_YET,
                next_ns == OS_FOREVER ? NULL : &until, NULL, FUTEX_BITSET_MATCH_ANY);
        if (board->ending == ENDING_NOT_YET)
            supervisor_tick(supervisor);
    }
}

static _Noreturn void supervise(struct handover *handover)
{
    struct board *board = handover->launch.board;
    struct procfs proc;
    procfs_open(&proc, "/proc");
    close_programs_descriptors(&proc);
    procfs_close(&proc);
    close(handover->socket[0]);
    pthread_t helper;
    if (os_thread_start(&helper, HELPER_STACK_BYTES, await_death, handover) != 0)
        _exit(EXIT_FAILURE);
    supervisor_open(&handover->supervisor, &handover->launch);
    const pid_t own = own_id_in_proc();
    char failure;
    if (write(handover->socket[1], &own, sizeof own) < 0 ||
        read(handover->socket[1], &failure, sizeof failure) != 0)
        _exit(EXIT_SUCCESS);

    struct program_outcome outcome = {0};
    supervisor_begin(&handover->supervisor, handover->program, 0, os_now_ns());
    supervise_until_ending(&handover->supervisor, board);
    supervisor_end(&handover->supervisor, &outcome);
    handover->summarise(handover->launch.setting, &outcome);
    close(STDERR_FILENO);
    board->ending = ENDING_SUMMARISED;
    wake_all(&board->ending);
    _exit(EXIT_SUCCESS);
}

/* Returns the supervisor's id in /proc, or 0 if it could not be started. */
static pid_t start_supervisor(struct handover *handover)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    const pid_t middle = fork();
    if (middle == 0) {
        setsid();
        if (fork() == 0)
            supervise(handover);
        _exit(EXIT_SUCCESS);
    }
    close(handover->socket[1]);
    pid_t supervisor = 0;
    if (middle > 0) {
        waitpid(middle, NULL, 0);
        /* A program that starts with this signal blocked must not find it pending. */
        sigset_t child_ended;
        sigemptyset(&child_ended);
        sigaddset(&child_ended, SIGCHLD);
        sigtimedwait(&child_ended, NULL, &(struct timespec){0});
        if (read(handover->socket[0], &supervisor, sizeof supervisor) != sizeof supervisor)
            supervisor = 0;
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return supervisor;
}

/* Linux would hand the orphaned supervisor back to such a process, as a child. */
static bool adopts_orphans(void)
{
    int is_subreaper = 0;
    prctl(PR_GET_CHILD_SUBREAPER, &is_subreaper);
    return is_subreaper || getpid() == 1;
}

static int open_own_handle(void)
{
#ifdef SYS_pidfd_open
    return (int)syscall(SYS_pidfd_open, getpid(), 0);
#else
    return -1;
#endif
}

static int hand_over(struct handover *handover)
{
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, handover->socket) != 0)
        return 0;
    handover->launch.board->announcer = handover->program;
    const pid_t supervisor = start_supervisor(handover);
    int cause = 0;
    if (supervisor > 0) {
        launch_set_holder(&handover->launch, supervisor);
        cause = launch_exec(&handover->launch);
        send(handover->socket[0], "!", 1, MSG_NOSIGNAL);
    }
    close(handover->socket[0]);
    return cause;
}

int program_run_in_place(const struct program_setting *setting, summary_function *summarise)
{
    struct handover handover = {.summarise = summarise, .program = getpid()};
    pram_error error;
    if (launch_open(&handover.launch, setting, &error) != PRAM_OK) {
        launch_close(&handover.launch);
        return 0;
    }
    if (!handover.launch.board) {
        summarise(setting, &(struct program_outcome){0});
        return launch_exec(&handover.launch);
    }
    /* Without the probe, the summary could come after the shell's next command had begun. */
    const bool is_possible = !handover.launch.obstacle && !adopts_orphans();
    handover.program_handle = is_possible ? open_own_handle() : -1;
    const int cause = handover.program_handle < 0 ? 0 : hand_over(&handover);
    /* After a failed exec, `environ` is still the launch's list. */
    if (cause)
        return cause;
    if (handover.program_handle >= 0)
        close(handover.program_handle);
    launch_close(&handover.launch);
    return 0;
}
