/*
 * The checker watches the static and global variables of one executable or shared object. If one
 * changes, the processors may be sharing it outside the PRAM's registers.
 */
#ifndef CHECKING_VARIABLES_H
#define CHECKING_VARIABLES_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    VARIABLE_NAME_SIZE = 48
};

/* C++ initialises a function's static variable when a processor first reaches it. */
enum variable_state {
    VARIABLE_REMEMBERED,
    VARIABLE_UNINITIALISED,
    VARIABLE_BEING_REMEMBERED,
    VARIABLE_NEWLY_REMEMBERED
};

struct variable {
    const unsigned char *bytes;
    size_t size;
    const _Atomic unsigned char
        *guard; /* NULL, or C++ sets it once it has initialised the variable */
    _Atomic enum variable_state state;
    char name[VARIABLE_NAME_SIZE]; /* empty where the file has no symbols */
};

/* A zeroed one has none. */
struct variables {
    struct variable *each;
    size_t count;
    size_t total_size;
    unsigned char *remembered;
};

/*
 * Of the object that holds that address. It finds none if its file cannot be read, or without
 * memory.
 */
void variables_find(struct variables *variables, uintptr_t code);
void variables_destroy(struct variables *variables);

void variables_remember(struct variables *variables);

/*
 * The first that differs from what was remembered, or NULL. One that has been initialised since is
 * remembered as it is now. Any threads may call this at once.
 */
const struct variable *variables_find_change(const struct variables *variables);

/* Whether variables_find_change has met a newly initialised variable since this was last asked. */
bool variables_take_changes(const struct variables *variables);

#endif
