/*
 * Joins the watcher's threads with the ledger's records, and gives each thread a row of the
 * account. A thread that ends leaves its row to the next that starts, so that the rows do not grow
 * with the run.
 */
#ifndef PROFILE_LIVES_H
#define PROFILE_LIVES_H

#include "commands/profile/account.h"
#include "profiler/ledger.h"
#include "program/watcher.h"

enum {
    NO_ROW = -1
};

/* What a row has besides its times. */
struct row_facts {
    uint64_t created_ns;    /* of its first thread */
    uint64_t busy_until_ns; /* the end of its latest; UINT64_MAX while that lives */
    uint64_t thread_count;
    char name[TASK_NAME_SIZE]; /* of the thread that ran longest */
    uint64_t longest_run_ns;
    struct cpu_mask cpus;
    bool has_had_record;
    double unprofiled_seconds; /* of CPU time, in processes that the profiler was not in */
};

struct lives {
    struct ledger *ledger;     /* or NULL */
    LIST_OF(struct life) each; /* by ascending id */
    LIST_OF(struct row_facts) rows;
    uint64_t counted_running_ns; /* all CPU time that the account has been given */

    /* A record keeps its latest row after its thread has ended. */
    int row_of_record[LEDGER_THREADS];
    enum {
        UNUSED,
        IN_USE,
        FINISHED
    } use_of_record[LEDGER_THREADS];
    uint64_t end_of_record_ns[LEDGER_THREADS]; /* or the look's time, for one in use */
    uint64_t stalled_ns[LEDGER_THREADS];
    uint32_t record_count;
};

void lives_open(struct lives *lives, struct ledger *ledger);

/* Fills in the kernel's part of each row's window. */
void lives_update(struct lives *lives, struct watcher *watcher, struct account *account);

/* Call it once the finished records' cells have been read. */
void lives_free_records(struct lives *lives);

void lives_close(struct lives *lives);

#endif
