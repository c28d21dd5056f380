/*
 * The board is memory that the command shares with every process of a user's program. The pinner
 * posts its pins there for the probe to hide, and the probe posts what it has seen. The program can
 * write here too, so the command takes nothing on trust.
 */
#ifndef PROBE_BOARD_H
#define PROBE_BOARD_H

#include "library/internal.h"

#define BOARD_VARIABLE "ANONPRAM_BOARD"
#define BOARD_FILE_NAME "anonpram-board"

enum {
    BOARD_RECENT_PROCESSES = 64
};

/* The ids are those by which the thread knows itself. They are 0 where the CPU has no pin. */
struct board_pin {
    _Atomic pid_t thread;
    _Atomic pid_t process;
    _Atomic bool is_overridden; /* the program has since set that thread's CPUs itself */
};

enum ending {
    ENDING_NOT_YET,
    ENDING_ANNOUNCED, /* the first process is about to exit, and waits for the summary */
    ENDING_SUMMARISED
};

struct board {
    /* The command writes these. */
    uint64_t stamp;
    pid_t announcer; /* the process that must announce its ending, or 0 */
    _Atomic bool has_had_pins;
    struct cpu_mask given_cpus;

    _Atomic uint32_t ending; /* a futex, which both sides write */

    /* The probe writes these. */
    _Atomic uint64_t processes;
    _Atomic uint64_t threads_started;
    _Atomic uint64_t races; /* threads that were pinned while they made a thread or a process */
    _Atomic bool uses_openmp;
    _Atomic pid_t recent_processes[BOARD_RECENT_PROCESSES];

    struct board_pin pins[LIMIT_CPU_NUMBER + 1]; /* by CPU */
};

static inline void board_set_pin(struct board *board, int cpu, pid_t thread, pid_t process)
{
    board->has_had_pins = true;
    board->pins[cpu].is_overridden = false;
    board->pins[cpu].process = process;
    board->pins[cpu].thread = thread;
}

#endif
