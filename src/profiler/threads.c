/* The profiler's part in starting and ending threads and processes. */
#include "profiler/records.h"
#include "profiler/sites.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A thread whose body lies in an OpenMP runtime shows that the program uses that runtime. */
static void note_openmp(const void *body)
{
    const char *object = code_object_of(body).name;
    if (object && strstr(object, "/libgomp"))
        profiler_note(SIGHT_LIBGOMP);
    if (object && (strstr(object, "/libomp") || strstr(object, "/libiomp")))
        profiler_note(SIGHT_LLVM_OPENMP);
}

static void begin_fork(void)
{
    const int programs_errno = errno;
    profiler.process = getpid();
    records_begin_process(true);
    profiler.ledger->processes++;
    errno = programs_errno;
}

static void begin_process(void)
{
    profiler_prepare();
    if (!profiler.ledger)
        return;
    const int programs_errno = errno;
    /* The records of this process's earlier program were never closed, if it called exec. */
    if (!own_record)
        records_end_process(false);
    records_begin_process(false);
    pthread_atfork(NULL, NULL, begin_fork);
    profiler.ledger->processes++;
    errno = programs_errno;
}

static __attribute__((constructor)) void begin(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, begin_process);
}

static __attribute__((destructor)) void end(void)
{
    if (profiler.ledger)
        records_end_process(true);
}

static void *start_thread(void *taken)
{
    struct ledger_thread *record = taken;
    record_begin(record, false);
    void *result = record->body(record->argument);
    /* With no tail call, a wait that the body tail-calls returns into the profiler: see sites.h. */
    __asm__ volatile("" ::: "memory");
    return result;
}

static int create_with_record(pthread_t *thread, const pthread_attr_t *attributes,
                              void *(*body)(void *), void *argument)
{
    struct ledger_thread *creator = record_of_caller();
    struct ledger_thread *record = record_take();
    if (!record)
        return profiler.create(thread, attributes, body, argument);
    record->body = body;
    record->argument = argument;
    const int failure = profiler.create(thread, attributes, start_thread, record);
    if (failure)
        record_give_back(record);
    /* What a main thread did before it started the others is serial time, and not its work. */
    if (creator && creator->is_main && !creator->is_openmp)
        creator->departed_ns = os_now_ns();
    return failure;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
EXPORTED int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                            void *(*body)(void *), void *argument)
{
    begin();
    if (!profiler.ledger)
        return profiler.create(thread, attributes, body, argument);
    if (profiler.ledger->threads_started++ < LEDGER_THREADS)
        note_openmp(*(void **)&body);
    return create_with_record(thread, attributes, body, argument);
}
