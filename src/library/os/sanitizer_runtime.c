#include "os/sanitizer_runtime.h"

#include "os/os.h"
#include "support/sanitizers.h"

/*
 * Each of these is NULL unless a runtime in the process defines it. They have names of our own
 * because the compilers have declarations of some.
 */
#define FROM_RUNTIME(symbol) __asm__(#symbol) __attribute__((weak, visibility("default")))

void get_shadow_mapping(size_t *scale, size_t *offset) FROM_RUNTIME(__asan_get_shadow_mapping);
void unpoison(const void *memory, size_t bytes) FROM_RUNTIME(__asan_unpoison_memory_region);
void start_switch(void **fake_stack, const void *bottom, size_t size)
    FROM_RUNTIME(__sanitizer_start_switch_fiber);
void finish_switch(void *fake_stack, const void **old_bottom, size_t *old_size)
    FROM_RUNTIME(__sanitizer_finish_switch_fiber);
void *get_fake_stack(void) FROM_RUNTIME(__asan_get_current_fake_stack);
void *find_fake_frame(void *fake_stack, void *address, void **begin, void **end)
    FROM_RUNTIME(__asan_addr_is_in_fake_stack);

void ignore_object(const void *address) FROM_RUNTIME(__lsan_ignore_object);
void register_roots(const void *pages, size_t bytes) FROM_RUNTIME(__lsan_register_root_region);
void unregister_roots(const void *pages, size_t bytes) FROM_RUNTIME(__lsan_unregister_root_region);

size_t count_calls(void) FROM_RUNTIME(__tsan_testonly_shadow_stack_current_size);
void enter_call(void *caller) FROM_RUNTIME(__tsan_func_entry);
void exit_call(void) FROM_RUNTIME(__tsan_func_exit);
void release_address(void *address) FROM_RUNTIME(__tsan_release);
void acquire_address(void *address) FROM_RUNTIME(__tsan_acquire);
void begin_ignoring(void) FROM_RUNTIME(__tsan_ignore_thread_begin);
void end_ignoring(void) FROM_RUNTIME(__tsan_ignore_thread_end);

bool asan_is_present(void)
{
    return get_shadow_mapping;
}

bool tsan_is_present(void)
{
    return acquire_address;
}

/* Volatile, so that no loop over it becomes a call of memcpy, which ASan would check. */
static volatile unsigned char *shadow_of(const void *memory)
{
    size_t scale;
    size_t offset;
    get_shadow_mapping(&scale, &offset);
    return (unsigned char *)(((uintptr_t)memory >> scale) + offset);
}

UNSEEN_BY_ASAN void asan_take_shadow(const void *memory, size_t bytes, unsigned char *kept)
{
    if (!asan_is_present())
        return;
    volatile unsigned char *shadow = shadow_of(memory);
    for (size_t i = 0; i < bytes / ASAN_GRANULE; i++) {
        kept[i] = shadow[i];
        shadow[i] = 0;
    }
}

UNSEEN_BY_ASAN void asan_restore_shadow(const void *memory, size_t bytes, const unsigned char *kept)
{
    if (!asan_is_present())
        return;
    volatile unsigned char *shadow = shadow_of(memory);
    for (size_t i = 0; i < bytes / ASAN_GRANULE; i++)
        shadow[i] = kept[i];
}

void asan_clear_shadow(const void *memory, size_t bytes)
{
    if (asan_is_present())
        unpoison(memory, bytes);
}

UNSEEN_BY_ASAN void asan_change_stack(const struct asan_stack *next, struct asan_stack *previous)
{
    if (!asan_is_present())
        return;
    start_switch(previous ? &previous->fake_stack : NULL, next->bottom, next->size);
    finish_switch(next->fake_stack, previous ? &previous->bottom : NULL,
                  previous ? &previous->size : NULL);
}

/* LeakSanitizer passes over an address that is in no allocation, so every word is offered. */
UNSEEN_BY_ASAN void lsan_excuse_frames(const void *frames, size_t bytes)
{
    if (!ignore_object)
        return;
    void *fake_stack = get_fake_stack ? get_fake_stack() : NULL;
    void *const *words = frames;
    for (size_t i = 0; i < bytes / sizeof *words; i++) {
        void *begin;
        void *end;
        if (fake_stack && find_fake_frame(fake_stack, words[i], &begin, &end))
            for (void **word = begin; word < (void **)end; word++)
                ignore_object(*word);
        else if (words[i])
            ignore_object(words[i]);
    }
}

static __attribute__((noinline)) void excuse_callers_frames(const void *top)
{
    uintptr_t bottom = os_stack_pointer();
    lsan_excuse_frames((void *)bottom, (uintptr_t)top - bottom);
    __asm__ volatile(""); /* a tail call would give up this frame while it is being read */
}

void lsan_excuse_own_frames(const void *top)
{
    if (!ignore_object)
        return;
    __builtin_unwind_init(); /* puts the callers' registers in this frame */
    excuse_callers_frames(top);
    __asm__ volatile(""); /* a tail call would take them out again */
}

void lsan_begin_scanning(const void *pages, size_t bytes)
{
    if (register_roots)
        register_roots(pages, bytes);
}

void lsan_end_scanning(const void *pages, size_t bytes)
{
    if (unregister_roots)
        unregister_roots(pages, bytes);
}

size_t tsan_count_calls(void)
{
    return count_calls ? count_calls() : 0;
}

void tsan_drop_calls(size_t count)
{
    while (count-- > 0)
        exit_call();
}

/* TSan does not give out the entries that it drops. Its reports show this name in their place. */
static void a_call_from_before_the_wait(void)
{
    __asm__ volatile("nop; nop; nop; nop");
}

void tsan_add_calls(size_t count)
{
    /* TSan takes each entry for a return address, and so looks just before it. */
    while (count-- > 0)
        enter_call((void *)((uintptr_t)a_call_from_before_the_wait + 4));
}

bool tsan_is_blind(void)
{
    return !WITH_TSAN && tsan_is_present();
}

void tsan_release(void *address)
{
    if (tsan_is_blind())
        release_address(address);
}

void tsan_acquire(void *address)
{
    if (tsan_is_blind())
        acquire_address(address);
}

void tsan_begin_ignoring(void)
{
    if (tsan_is_blind() && begin_ignoring)
        begin_ignoring();
}

void tsan_end_ignoring(void)
{
    if (tsan_is_blind() && end_ignoring)
        end_ignoring();
}
