/*
 * Under -fsanitize=thread, gcc and clang emit a call for every memory access. This file defines
 * those calls, and passes the accesses to two hooks: on_plain_access and on_atomic_access.
 */
#include "bench/tools/instrumented/hooks.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a narrow value is a word's first bytes");

uint64_t access_peek(const struct atomic_access *access)
{
    uint64_t value = 0;
    memcpy(&value, access->address, access->size);
    return value;
}

uint64_t access_result(const struct atomic_access *access, uint64_t before)
{
    const uint64_t operand = access->operand;
    const uint64_t results[] = {[ACCESS_LOAD] = before,
                                [ACCESS_STORE] = operand,
                                [ACCESS_EXCHANGE] = operand,
                                [ACCESS_ADD] = before + operand,
                                [ACCESS_AND] = before & operand,
                                [ACCESS_OR] = before | operand,
                                [ACCESS_COMPARE_EXCHANGE] =
                                    before == access->expected ? operand : before};
    return results[access->kind] & UINT64_MAX >> (64 - 8 * access->size);
}

uint64_t access_perform(const struct atomic_access *access)
{
    uint64_t before = access_peek(access);
    uint64_t after = access_result(access, before);
    if (after != before)
        memcpy(access->address, &after, access->size);
    return before;
}

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define HOOK(type, name, ...)                                                                      \
    type __tsan_##name(__VA_ARGS__);                                                               \
    type __tsan_##name(__VA_ARGS__)

#define PLAIN(name, size, writes)                                                                  \
    HOOK(void, name, void *address)                                                                \
    {                                                                                              \
        on_plain_access(address, size, writes);                                                    \
    }

#define PLAIN_HOOKS(size)                                                                          \
    PLAIN(read##size, size, false)                                                                 \
    PLAIN(write##size, size, true)                                                                 \
    PLAIN(unaligned_read##size, size, false) PLAIN(unaligned_write##size, size, true)

#define ACCESS(word, kind, ...)                                                                    \
    (word) on_atomic_access(&(struct atomic_access){kind, address, sizeof(word), __VA_ARGS__})

#define UPDATE(word, name, kind, operand)                                                          \
    HOOK(word, name, word *address, word value, int order)                                         \
    {                                                                                              \
        return ACCESS(word, kind, (word)(operand), order, 0, 0);                                   \
    }

#define COMPARE(word, name)                                                                        \
    HOOK(int, name, word *address, word *expected, word value, int order, int failure_order)       \
    {                                                                                              \
        word wanted = *expected;                                                                   \
        *expected = ACCESS(word, ACCESS_COMPARE_EXCHANGE, value, order, wanted, failure_order);    \
        return *expected == wanted;                                                                \
    }

#define ATOMIC_HOOKS(word, prefix)                                                                 \
    HOOK(word, prefix##_load, word *address, int order)                                            \
    {                                                                                              \
        return ACCESS(word, ACCESS_LOAD, 0, order, 0, 0);                                          \
    }                                                                                              \
    HOOK(word, prefix##_compare_exchange_val, word *address, word expected, word value, int order, \
         int failure_order)                                                                        \
    {                                                                                              \
        return ACCESS(word, ACCESS_COMPARE_EXCHANGE, value, order, expected, failure_order);       \
    }                                                                                              \
    UPDATE(word, prefix##_store, ACCESS_STORE, value)                                              \
    UPDATE(word, prefix##_exchange, ACCESS_EXCHANGE, value)                                        \
    UPDATE(word, prefix##_fetch_add, ACCESS_ADD, value)                                            \
    UPDATE(word, prefix##_fetch_sub, ACCESS_ADD, -value)                                           \
    UPDATE(word, prefix##_fetch_and, ACCESS_AND, value)                                            \
    UPDATE(word, prefix##_fetch_or, ACCESS_OR, value)                                              \
    COMPARE(word, prefix##_compare_exchange_strong)                                                \
    COMPARE(word, prefix##_compare_exchange_weak)
/* NOLINTEND(bugprone-macro-parentheses) */

PLAIN_HOOKS(1)
PLAIN_HOOKS(2)
PLAIN_HOOKS(4)
PLAIN_HOOKS(8)
PLAIN_HOOKS(16)
ATOMIC_HOOKS(uint8_t, atomic8)
ATOMIC_HOOKS(uint32_t, atomic32)
ATOMIC_HOOKS(uint64_t, atomic64)

HOOK(void, read_range, void *address, size_t size)
{
    on_plain_access(address, size, false);
}

HOOK(void, write_range, void *address, size_t size)
{
    on_plain_access(address, size, true);
}

/* From clang 15, the hooks of these three must also do their work. */
HOOK(void *, memcpy, void *to, const void *from, size_t size)
{
    return memcpy(to, from, size);
}

HOOK(void *, memmove, void *to, const void *from, size_t size)
{
    return memmove(to, from, size);
}

HOOK(void *, memset, void *to, int byte, size_t size)
{
    return memset(to, byte, size);
}

/* It binds only the compiler, and the CPU does nothing for it. */
HOOK(void, atomic_signal_fence, int order)
{
    (void)order;
}

HOOK(void, init, void)
{
}
