/*
 * Keeps track of the command's child processes, so that none outlives it. That includes the
 * processes that a user's code starts: when their parent ends, the kernel makes them the command's
 * children, and the command then ends them.
 */
#ifndef SUBPROCESS_CHILDREN_H
#define SUBPROCESS_CHILDREN_H

#include <sys/types.h>

/* For a subprocess that has started, and for one whose end has been waited for. */
void children_add(pid_t process);
void children_remove(pid_t process);

/*
 * Call it before a user's code first runs, and after each compiler. The children that the command
 * has by then are not of that code's making, such as a shell's job or a compiler's server, and are
 * left alone. Any later one that was not added is a stray.
 */
void children_spare_present(void);

/* Gives the strays that long to end by themselves, and returns how many have not. */
size_t children_await_strays(double seconds);

/* Kills the strays, and theirs in turn, and waits for their ends. */
void children_end_strays(void);

/*
 * For a command that is about to exit: the same for every subprocess too. Any thread may call it.
 */
void children_end_all(void);

#endif
