/* `ulimit -s` is meant for a user's program, and may be too small for the command and libdw. */
#ifndef BASE_LARGE_STACK_H
#define BASE_LARGE_STACK_H

/* Calls that function in the calling thread, on a stack of its own if the limit is small. */
void call_on_large_stack(void (*function)(void));

#endif
