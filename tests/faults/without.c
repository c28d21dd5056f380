/*
 * without WHAT COMMAND...: runs the command on a kernel that cannot bind threads, whose sched_yield
 * returns at once, or that refuses prctl or memfd_create, as sandboxes do.
 */
#include "system_calls.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int main(int count, char **words)
{
    static const struct {
        const char *name;
        unsigned call;
        unsigned error;
    } losses[] = {{"binding", SYS_sched_setaffinity, ENOSYS},
                  {"yielding", SYS_sched_yield, 0},
                  {"prctl", SYS_prctl, EPERM},
                  {"memfd", SYS_memfd_create, ENOSYS}};
    for (size_t i = 0; count > 2 && i < sizeof losses / sizeof *losses; i++)
        if (strcmp(words[1], losses[i].name) == 0 &&
            divert_system_call(losses[i].call, SECCOMP_RET_ERRNO | losses[i].error))
            execv(words[2], words + 2);
    return 127;
}
