/*
 * What the library tells AddressSanitizer, LeakSanitizer and ThreadSanitizer. A user's program may
 * bring their runtimes into the process though the library was built without them, so they are
 * found at run time. Unless it says otherwise, each call does nothing where its runtime is absent.
 */
#ifndef OS_SANITIZER_RUNTIME_H
#define OS_SANITIZER_RUNTIME_H

#include <stdbool.h>
#include <stddef.h>

/* For a function that reads red zones, or whose variables must not lie on a fake stack. */
#define UNSEEN_BY_ASAN __attribute__((no_sanitize_address))

bool asan_is_present(void);
bool tsan_is_present(void);

/* ASan keeps one byte of shadow, which says what may be touched, for this many bytes of memory. */
enum {
    ASAN_GRANULE = 8
};

/* Moves the shadow of that memory to `kept`, so that all of it may be touched; and back again. */
void asan_take_shadow(const void *memory, size_t bytes, unsigned char *kept);
void asan_restore_shadow(const void *memory, size_t bytes, const unsigned char *kept);
void asan_clear_shadow(const void *memory, size_t bytes);

struct asan_stack {
    const void *bottom;
    size_t size;
    void *fake_stack; /* or NULL; ASan moves variables there to catch their use after a return */
};

/*
 * Tells ASan that the thread now runs on `next`, and describes the stack that it had in `previous`.
 * If that is NULL, ASan frees the previous fake stack.
 */
void asan_change_stack(const struct asan_stack *next, struct asan_stack *previous);

/*
 * A failed run discards its processors' frames before they can free anything. These tell
 * LeakSanitizer that what such frames point to is no leak of the user's. The second takes the
 * caller's registers, and its frames up to `top`.
 */
void lsan_excuse_frames(const void *frames, size_t bytes);
void lsan_excuse_own_frames(const void *top);

/* LeakSanitizer looks for pointers in mapped pages only between these two calls. */
void lsan_begin_scanning(const void *pages, size_t bytes);
void lsan_end_scanning(const void *pages, size_t bytes);

/* TSan keeps its own list of each thread's open calls. These count, drop and add entries. */
size_t tsan_count_calls(void);
void tsan_drop_calls(size_t count);
void tsan_add_calls(size_t count);

/*
 * True if TSan is present but the library was built without it, so that it cannot see the library's
 * atomics. The calls below act only then, so they hide no race in a library that TSan can see.
 */
bool tsan_is_blind(void);

/* What a thread did before a release comes before what follows a later acquire of that address. */
void tsan_release(void *address);
void tsan_acquire(void *address);

/* Between these, TSan ignores the thread's accesses, such as those of memcpy and qsort. */
void tsan_begin_ignoring(void);
void tsan_end_ignoring(void);

#endif
