#include "profiler/process.h"

#include "profiler/callers.h"
#include "profiler/records.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

_Atomic bool process_is_prepared;

static void begin_fork(void)
{
    const int programs_errno = errno;
    records_begin_fork();
    errno = programs_errno;
}

/* Valgrind's race detectors would report the profiler's own atomics, and so fail the program. */
static bool is_under_valgrind(void)
{
    const char *preloaded = getenv("LD_PRELOAD");
    return preloaded && strstr(preloaded, "vgpreload_core");
}

static void join_ledger(void)
{
    const int programs_errno = errno;
    code_objects_prepare();
    const bool uses_mpi = dlsym(RTLD_DEFAULT, "MPI_Init");
    dlerror();
    struct ledger *ledger =
        is_under_valgrind() ? NULL : shared_file_map(LEDGER_VARIABLE, sizeof *ledger);
    if (ledger) {
        pthread_atfork(NULL, NULL, begin_fork);
        profiler.epoch_ns = ledger->epoch_ns;
        profiler.ledger = ledger;
        records_begin_program();
    }
    if (uses_mpi)
        profiler_note(SIGHT_MPI);
    process_is_prepared = true;
    errno = programs_errno;
}

__attribute__((constructor)) void process_set_up(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, join_ledger);
}

DECLARE_NEXT(int, dlclose, (void *), NULL)

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
EXPORTED int dlclose(void *handle)
{
    const int failure = NEXT(dlclose)(handle);
    if (profiler.ledger && profiler.ledger->named_site_count > 0)
        callers_forget();
    return failure;
}
