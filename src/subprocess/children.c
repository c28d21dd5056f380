#include "subprocess/children.h"

#include "library/internal.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MOST_SUBPROCESSES = 4 * MOST_VARIANTS,
    MOST_SPARED = 1024,
    MOST_GENERATIONS = 1000 /* of strays, in case they multiply faster than they are killed */
};

/* Any thread may end the process, so these are atomic. A free place holds 0. */
static _Atomic pid_t subprocesses[MOST_SUBPROCESSES];
static _Atomic pid_t spared[MOST_SPARED];
static _Atomic pid_t adopter; /* the process that adopts strays, which its forks do not */

static bool replace(_Atomic pid_t *table, size_t size, pid_t before, pid_t after)
{
    for (size_t i = 0; i < size; i++)
        if (atomic_compare_exchange_strong(&table[i], &(pid_t){before}, after))
            return true;
    return false;
}

void children_add(pid_t process)
{
    replace(subprocesses, MOST_SUBPROCESSES, 0, process);
}

void children_remove(pid_t process)
{
    replace(subprocesses, MOST_SUBPROCESSES, process, 0);
}

static bool is_known(pid_t process)
{
    return replace(subprocesses, MOST_SUBPROCESSES, process, process) ||
           replace(spared, MOST_SPARED, process, process);
}

/*
 * Returns how many of the unknown children `visit` was true for. The kernel gives orphans to the
 * main thread. Without /proc, none is found.
 */
static size_t visit_unknown_children(bool (*visit)(pid_t child))
{
    char path[64];
    snprintf(path, sizeof path, "/proc/self/task/%d/children", (int)getpid());
    FILE *list = fopen(path, "re");
    size_t count = 0;
    for (char word[16]; list && fscanf(list, "%15s", word) == 1;) {
        const pid_t child = (pid_t)strtol(word, NULL, 10);
        count += child > 0 && !is_known(child) && visit(child);
    }
    if (list)
        fclose(list);
    return count;
}

static bool spare(pid_t child)
{
    if (!replace(spared, MOST_SPARED, 0, child))
        adopter = 0; /* It could no longer tell strays from the others. */
    return true;
}

void children_spare_present(void)
{
    adopter = getpid();
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    visit_unknown_children(spare);
}

/* waitpid fails for a process that is no child of this one, and so guards the kill. */
static bool end_child(pid_t child)
{
    const pid_t ended = waitpid(child, NULL, WNOHANG);
    return ended > 0 || (ended == 0 && kill(child, SIGKILL) == 0 && waitpid(child, NULL, 0) != 0);
}

static bool is_still_there(pid_t child)
{
    return waitpid(child, NULL, WNOHANG) == 0;
}

size_t children_await_strays(double seconds)
{
    const uint64_t end_ns = os_now_ns() + (uint64_t)(1e9 * seconds);
    size_t count = 0;
    while (adopter == getpid() && (count = visit_unknown_children(is_still_there)) > 0 &&
           os_now_ns() < end_ns)
        usleep(1000);
    return count;
}

void children_end_strays(void)
{
    for (int generation = 0; adopter == getpid() && generation < MOST_GENERATIONS; generation++)
        if (visit_unknown_children(end_child) == 0)
            return;
}

void children_end_all(void)
{
    for (size_t i = 0; i < MOST_SUBPROCESSES; i++)
        if (subprocesses[i])
            end_child(subprocesses[i]);
    children_end_strays();
}
