/*
 * Records that measuring should stop early, and why. The cause is a signal, or a failure in code
 * that cannot return an error to its caller. Long-running work polls stop_is_wanted.
 */
#ifndef BASE_STOP_H
#define BASE_STOP_H

#include <anonpram/machine.h>
#include <stdbool.h>

/*
 * After the first call, SIGINT, SIGTERM and SIGHUP ask for a stop. After the second they kill
 * again. A signal that the process inherited as ignored stays ignored.
 */
void stop_catch_signals(void);
void stop_release_signals(void);

/* Ends the process so that its parent sees that signal. Only then does a shell end its loop. */
_Noreturn void stop_die_of_signal(int number);

/* The machine that a signal should cancel, or NULL. */
void stop_watch_machine(pram_machine *machine);

/* Only the first cause is kept. */
void stop_for_failure(const pram_error *cause);

bool stop_is_wanted(void);

/* The signal that asked for the stop, or 0; and the failure that did, or NULL. */
int stop_signal(void);
const pram_error *stop_failure(void);

/* Sleeps until one of those signals has come. */
void stop_await_signal(void);

#endif
