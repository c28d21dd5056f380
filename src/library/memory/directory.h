/*
 * The directory lists a run's reservations, so that messages can name registers, and so that
 * processors whose reservations differ are caught.
 *
 * All processors reserve at the same moment, so a list that they had to write would be contention
 * that the algorithm did not cause. But a trial mostly reserves what the one before it did. So a
 * run may inherit the last run's list. A thread that finds its reservation there only counts it, in
 * a cache line of its own. The first thread that needs another entry settles the list: it keeps the
 * entries before its own, and drops the rest. After that, entries are only added.
 *
 * Why no difference is missed. A thread stores its count, and then checks that the list's state has
 * not changed. A thread that would drop an entry first marks the state, and then loads every count.
 * All four accesses are sequentially consistent. So either the second thread sees that the entry is
 * in use, or the first sees the mark, and compares its reservation again.
 *
 * An entry never changes while a thread may be reading it, since the settled list is a copy.
 */
#ifndef MEMORY_DIRECTORY_H
#define MEMORY_DIRECTORY_H

#include "support/basics.h"

#include <stdatomic.h>
#include <stdbool.h>

enum {
    DIRECTORY_CAPACITY = 4096, /* later reservations work, but go unnamed and unchecked */
    DIRECTORY_NAME_SIZE = 40,
    DIRECTORY_LABEL_SIZE = 64,
    DIRECTORY_SENTENCE_SIZE = 240
};

struct reservation {
    uint64_t first;
    uint64_t count;
    char name[DIRECTORY_NAME_SIZE];
};

struct directory {
    _Alignas(CACHE_LINE) _Atomic uint32_t state; /* see directory.c */
    size_t threads;
    struct directory_user *users; /* by thread */
    _Alignas(CACHE_LINE) struct reservation lists[2][DIRECTORY_CAPACITY];
};

/* It must be zeroed. False when out of memory; destroy it either way. */
bool directory_init(struct directory *directory, size_t threads);
void directory_destroy(struct directory *directory);

/*
 * Call it between runs. Each thread then joins, before any of them reserves. A run may inherit only
 * if each thread carries one processor.
 */
void directory_begin_run(struct directory *directory, bool inherits);
void directory_join(struct directory *directory, size_t thread);

/* Notes a processor's reservation number `ordinal`. Returns another's that differs, or NULL. */
const struct reservation *directory_note(struct directory *directory, size_t thread,
                                         uint32_t ordinal, uint64_t first, uint64_t count,
                                         const char *name);

struct reservations {
    const struct reservation *each;
    size_t count;
};

/* Those of this run so far. On an inherited list, it looks at every thread's count. */
struct reservations directory_list(const struct directory *directory);

/* "Pad", "Heads[3]", or "#17" for an address that nobody reserved. */
void directory_label(const struct directory *directory, uint64_t address,
                     char label[DIRECTORY_LABEL_SIZE]);

/* Whether it lies in one of the first `made` reservations, or beyond all that have been noted. */
bool directory_holds(const struct directory *directory, uint64_t made, uint64_t address);

/* For an address outside a processor's first `made` reservations: a sentence on the nearest. */
void directory_describe_nearest(const struct directory *directory, uint64_t made, uint64_t address,
                                char sentence[DIRECTORY_SENTENCE_SIZE]);

#endif
