/*
 * The simulator and the model check run the library on imagined threads (see prelude.h). Each of
 * them must define the hooks declared here, and also replace os/scheduling.c and os/spin.h.
 */
#ifndef INSTRUMENTED_HOOKS_H
#define INSTRUMENTED_HOOKS_H

#include <hwloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum access_kind {
    ACCESS_LOAD,
    ACCESS_STORE,
    ACCESS_EXCHANGE,
    ACCESS_ADD,
    ACCESS_AND,
    ACCESS_OR,
    ACCESS_COMPARE_EXCHANGE
};

struct atomic_access {
    enum access_kind kind;
    void *address;
    size_t size;
    uint64_t operand;
    int order; /* __ATOMIC_RELAXED and so on */
    uint64_t expected;
    int failure_order;
};

/* The access itself follows. */
void on_plain_access(const void *address, size_t size, bool writes);

/* It makes the access, and returns the value that was there. */
uint64_t on_atomic_access(const struct atomic_access *access);

int imagined_thread_create(pthread_t *thread, const pthread_attr_t *attributes,
                           void *(*body)(void *), void *argument);
int imagined_thread_join(pthread_t thread, void **result);
int imagined_thread_bind(hwloc_topology_t topology, pthread_t thread, hwloc_const_cpuset_t cpus,
                         int flags);

/* For their use: the value in real memory, what the access makes of a value, and both in one. */
uint64_t access_peek(const struct atomic_access *access);
uint64_t access_result(const struct atomic_access *access, uint64_t before);
uint64_t access_perform(const struct atomic_access *access);

#endif
