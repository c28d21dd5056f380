#include "subprocess/janitor.h"

#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MOST_TRIES = 20,
    NAP_US = 10000
};

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    remove(path);
    return 0;
}

/* A compiler that has just been killed may still make a file, so this tries more than once. */
static void remove_folder(const char *folder)
{
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
        if (access(folder, F_OK) != 0)
            return;
        usleep(NAP_US);
    }
}

static _Noreturn void serve(const char *folder, int pipe)
{
    /* It must outlive a signal to the command's group, and hold none of its readers up. */
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    setpgid(0, 0);
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        close(descriptor);
    pid_t group = 0;
    for (pid_t told; read(pipe, &told, sizeof told) == sizeof told;)
        group = told;
    if (group > 0)
        kill(-group, SIGKILL);
    remove_folder(folder);
    _exit(0);
}

struct janitor janitor_start(const char *folder)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return (struct janitor){folder, -1, -1};
    const pid_t process = fork();
    if (process == 0) {
        close(ends[1]);
        serve(folder, ends[0]);
    }
    close(ends[0]);
    return (struct janitor){folder, process, ends[1]};
}

void janitor_watch(const struct janitor *janitor, pid_t group)
{
    if (janitor->process > 0 && write(janitor->pipe, &group, sizeof group) < 0)
        kill(janitor->process, SIGKILL); /* It would act on a stale group. */
}

void janitor_finish(const struct janitor *janitor)
{
    remove_folder(janitor->folder);
    if (janitor->process > 0 && kill(janitor->process, SIGKILL) == 0)
        waitpid(janitor->process, NULL, 0);
    if (janitor->pipe >= 0)
        close(janitor->pipe);
}
