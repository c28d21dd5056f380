#include "profiler/callers.h"

#include "profiler/sites.h"
#include "profiler/unwinding.h"

/* An entry of the memo has part of its key, and below that a site or a distance in words. */
enum {
    MEMO_BITS = 15,
    MEMO_WAYS = 8,
    IS_SITE = 1 << 15,
    ENTRY_VALUES = 1 << 16,
    PAGE_BYTES = 4096,
    PAGES_KEPT = 16
};

FAST_THREAD_LOCAL const void *running_function;

static _Atomic uint64_t memo[1 << MEMO_BITS];

/* A frame with alloca changes its size, so a distance might lead off the stack. These pages cannot.
 */
static FAST_THREAD_LOCAL uintptr_t stack_pages[PAGES_KEPT];

/* A signal handler or an allocator may wait while this thread is entering a site. */
static FAST_THREAD_LOCAL volatile bool is_entering;

static inline uint64_t extend(uint64_t key, uintptr_t word)
{
    return (key ^ key >> 32 ^ word) * UINT64_C(0x9e3779b97f4a7c15);
}

static inline _Atomic uint64_t *memo_place(uint64_t key, size_t way)
{
    return &memo[((key >> (64 - MEMO_BITS)) + way) % COUNT_OF(memo)];
}

/* Returns 0 if the memo lacks the key. */
static inline uint32_t memo_find(uint64_t key)
{
    for (size_t way = 0; way < MEMO_WAYS; way++) {
        const uint64_t entry = atomic_load_explicit(memo_place(key, way), memory_order_acquire);
        if (LIKELY((entry ^ key) < ENTRY_VALUES))
            return entry % ENTRY_VALUES;
    }
    return 0;
}

/* Where all ways are taken, the last one's entry is lost, and will be worked out again. */
static void memo_put(uint64_t key, uint32_t value)
{
    size_t way = 0;
    while (way < MEMO_WAYS - 1 && *memo_place(key, way) &&
           (*memo_place(key, way) ^ key) >= ENTRY_VALUES)
        way++;
    *memo_place(key, way) = key - key % ENTRY_VALUES + value;
}

void callers_forget(void)
{
    for (size_t i = 0; i < COUNT_OF(memo); i++)
        if (atomic_load_explicit(&memo[i], memory_order_relaxed))
            memo[i] = 0;
}

static inline uintptr_t *note_of_page(const void *slot)
{
    return &stack_pages[(uintptr_t)slot / PAGE_BYTES % PAGES_KEPT];
}

static uint32_t enter_under_key(uint64_t key, const struct local_site *local)
{
    if (is_entering)
        return FIRST_UNNAMED_SITE + local->kind;
    is_entering = true;
    const uint32_t site = site_enter(local);
    is_entering = false;
    memo_put(key, IS_SITE + site);
    return site;
}

/* Unwinds, and enters in the memo each step that it lacks. */
static __attribute__((noinline)) uint32_t learn_caller(enum site_kind kind, struct caller caller)
{
    if (is_entering)
        return FIRST_UNNAMED_SITE + kind;
    struct call_chain chain;
    is_entering = true;
    unwind_from(caller.address, &chain);
    is_entering = false;
    for (uint32_t i = 1; i < chain.depth; i++)
        *note_of_page(chain.slots[i]) = (uintptr_t)chain.slots[i] / PAGE_BYTES;
    struct local_site local = {.kind = kind};
    for (uint64_t key = kind;;) {
        const uint32_t at = local.depth++;
        local.addresses[at] = chain.addresses[at];
        key = extend(key, (uintptr_t)chain.addresses[at]);
        const uint32_t known = memo_find(key);
        if (known >= IS_SITE)
            return known - IS_SITE;
        const ptrdiff_t distance = at + 1 < chain.depth ? chain.slots[at + 1] - caller.frame : 0;
        const bool is_scarce = !known && sites_are_scarce();
        if (is_scarce)
            local.depth = 1;
        if (is_scarce || distance <= 0 || distance >= IS_SITE || (known && known != distance))
            return enter_under_key(key, &local);
        memo_put(key, (uint32_t)distance);
    }
}

uint32_t site_of_caller(enum site_kind kind, struct caller caller)
{
    if (UNLIKELY(!caller.frame || is_in_profiler(caller.address)))
        return site_of_call(kind, caller.address, NULL);
    uint64_t key = extend(kind, (uintptr_t)caller.address);
    for (int depth = 0; depth < SITE_FRAMES; depth++) {
        const uint32_t known = memo_find(key);
        if (known >= IS_SITE)
            return known - IS_SITE;
        const void *const *slot = caller.frame + known;
        if (UNLIKELY(!known || *note_of_page(slot) != (uintptr_t)slot / PAGE_BYTES))
            break;
        key = extend(key, (uintptr_t)*slot);
    }
    return learn_caller(kind, caller);
}

static inline uint32_t site_of_pair(enum site_kind kind, const void *inner, const void *outer,
                                    bool is_function)
{
    const uint64_t key = extend(extend(SITE_KINDS + kind, (uintptr_t)inner), (uintptr_t)outer);
    const uint32_t known = memo_find(key);
    if (LIKELY(known >= IS_SITE))
        return known - IS_SITE;
    const uint32_t depth = outer && !is_in_profiler(outer) ? 2 : 1;
    return enter_under_key(
        key,
        &(struct local_site){kind, depth, {inner, outer}, .begins_with_function = is_function});
}

uint32_t site_of_call(enum site_kind kind, const void *address, const void *outer)
{
    return UNLIKELY(is_in_profiler(address)) ? site_of_function(kind, running_function, outer)
                                             : site_of_pair(kind, address, outer, false);
}

uint32_t site_of_function(enum site_kind kind, const void *function, const void *outer)
{
    return site_of_pair(kind, function, outer, true);
}

uint32_t site_of_stretch(uint32_t after, uint32_t before)
{
    const uint64_t key = extend(extend(2 * (uint64_t)SITE_KINDS, after), before);
    const uint32_t known = memo_find(key);
    if (LIKELY(known >= IS_SITE))
        return known - IS_SITE;
    if (!sites_are_scarce())
        return enter_under_key(
            key, &(struct local_site){SITE_STRETCH, .after = after, .before = before});
    memo_put(key, IS_SITE + FIRST_UNNAMED_SITE + SITE_STRETCH);
    return FIRST_UNNAMED_SITE + SITE_STRETCH;
}
