/* These functions read and write lists of CPUs, in the syntax of taskset. */
#ifndef TOPOLOGY_CPU_LIST_H
#define TOPOLOGY_CPU_LIST_H

#include <anonpram/status.h>
#include <stddef.h>

/*
 * Reads a list as taskset takes it ("0,2-5,8-14:2"), keeping its order and dropping repeats. `cpus`
 * has room for LIMIT_CPU_NUMBER + 1.
 */
pram_status cpu_list_parse(const char *text, unsigned *cpus, size_t *count, pram_error *error);

/* Writes CPUs in the same syntax, ending in "..." if they do not fit. */
void cpu_list_format(const unsigned *cpus, size_t count, char *text, size_t size);

#endif
