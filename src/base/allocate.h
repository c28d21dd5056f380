/*
 * These allocations never return a failure. When memory runs out, they free a reserve and ask the
 * command to stop (see stop.h), which leaves room to write out the finished results. If that is not
 * enough, the process ends.
 */
#ifndef BASE_ALLOCATE_H
#define BASE_ALLOCATE_H

#include <anonpram/status.h>
#include <stddef.h>

/* `give_up` is called with the cause when even the reserve is spent. It must end the process. */
void allocate_init(void (*give_up)(const pram_error *cause));

/* Zeroed. */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);
__attribute__((returns_nonnull)) void *reallocate(void *memory, size_t count, size_t size);
__attribute__((returns_nonnull)) char *copy_text(const char *text);

/* Zeroed memory that lasts until the process ends. */
__attribute__((returns_nonnull)) void *allocate_for_good(size_t bytes);

/* An array that grows. A zeroed one is empty, and free(list.each) frees it. */
#define LIST_OF(type)                                                                              \
    struct {                                                                                       \
        type *each; /* NOLINT(bugprone-macro-parentheses) */                                       \
        size_t count;                                                                              \
    }

#define LIST_ADD(list, ...)                                                                        \
    do {                                                                                           \
        (list).each = list_make_room((list).each, (list).count, sizeof(__typeof__(*(list).each))); \
        (list).each[(list).count] = (__VA_ARGS__);                                                 \
        (list).count++;                                                                            \
    } while (0)

/* Declares `item` as a pointer to each one in turn. */
#define FOR_EACH(item, list)                                                                       \
    for (__typeof__(*(list).each) *(item) = (list).each;                                           \
         (list).count > 0 && (item) < (list).each + (list).count; (item)++)

/* For LIST_ADD. The room doubles whenever the count is one short of a power of two. */
__attribute__((returns_nonnull)) void *list_make_room(void *each, size_t count, size_t size);

typedef LIST_OF(const char *) text_list;

#endif
