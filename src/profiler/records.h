/* Gives each thread a record in the ledger, and a cell for each site at which it waits. */
#ifndef PROFILER_RECORDS_H
#define PROFILER_RECORDS_H

#include "profiler/profiler.h"

extern FAST_THREAD_LOCAL struct ledger_thread *own_record;

/* For a thread that the caller is about to create. NULL if no record is free. */
struct ledger_thread *record_take(void);
void record_give_back(struct ledger_thread *record);

/* Makes it the calling thread's, from now until the thread ends. */
void record_begin(struct ledger_thread *record);

/* The calling thread's record, for one that has none yet. It may be NULL. */
struct ledger_thread *record_begin_late(void);

static inline struct ledger_thread *record_of_caller(void)
{
    return LIKELY(own_record) ? own_record : record_begin_late();
}

static inline uint32_t record_number(const struct ledger_thread *record)
{
    return (uint32_t)(record - profiler.ledger->threads);
}

/* Call them when a program starts in this process, and in the child of a fork. */
void records_begin_program(void);
void records_begin_fork(void);

/* The number of that record's cell for a site. Only one thread at a time may ask for a record. */
uint32_t record_cell(const struct ledger_thread *record, uint32_t site);

#endif
