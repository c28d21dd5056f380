#include "profiler/sites.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <string.h>
#include <unistd.h>

enum {
    KNOWN_BITS = 13,
    MOST_TRIES = 32
};

/* The linker defines this at the start of the profiler. Its data lies behind its code. */
extern const char __ehdr_start[] __attribute__((visibility("hidden"))); /* NOLINT */

bool is_in_profiler(const void *address)
{
    return (uintptr_t)address - (uintptr_t)__ehdr_start <
           (uintptr_t)&profiler - (uintptr_t)__ehdr_start;
}

struct known_address *known_address_find(const void *address, enum site_kind kind,
                                         struct known_address *spare)
{
    static struct known_address table[1 << KNOWN_BITS];
    const uintptr_t key = (uintptr_t)address * SITE_KINDS + kind;
    const size_t first = key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - KNOWN_BITS);
    for (size_t i = 0; i < MOST_TRIES; i++) {
        struct known_address *entry = &table[(first + i) % COUNT_OF(table)];
        uintptr_t seen = atomic_load_explicit(&entry->key, memory_order_relaxed);
        if (LIKELY(seen == key) ||
            (!seen && (atomic_compare_exchange_strong(&entry->key, &seen, key) || seen == key)))
            return entry;
    }
    *spare = (struct known_address){0};
    return spare;
}

/* The path is worked out in the ledger's next free place, since the stack may be small. */
static uint32_t number_object(const char *name)
{
    struct ledger *ledger = profiler.ledger;
    const uint32_t count = (uint32_t)min_u64(ledger->object_count, LEDGER_OBJECTS - 1);
    char *path = ledger->objects[count];
    if (!name || !realpath(*name ? name : "/proc/self/exe", path))
        return LEDGER_OBJECTS;
    for (uint32_t i = 0; i < count; i++)
        if (strncmp(ledger->objects[i], path, PATH_MAX) == 0)
            return i;
    return count == LEDGER_OBJECTS - 1 ? LEDGER_OBJECTS : ledger->object_count++;
}

uint32_t site_register(const void *address, enum site_kind kind, bool is_function)
{
    struct ledger *ledger = profiler.ledger;
    const int programs_errno = errno;
    const struct code_object object = code_object_of(address);
    profiler_lock(&ledger->sites_lock);
    const struct ledger_site site = {(uintptr_t)address - object.base, number_object(object.name),
                                     kind, is_function};
    const uint32_t count = (uint32_t)min_u64(ledger->site_count, LEDGER_SITES - 1);
    uint32_t number = 0;
    while (number < count &&
           (ledger->sites[number].offset != site.offset ||
            ledger->sites[number].object != site.object || ledger->sites[number].kind != site.kind))
        number++;
    if (number == count) {
        ledger->sites[number] = site;
        ledger->site_count = count + 1;
    }
    profiler_unlock(&ledger->sites_lock);
    errno = programs_errno;
    return number;
}
