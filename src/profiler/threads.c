/* The adapter for starting a thread. It gives the thread a record, in the order of creation. */
#include "profiler/process.h"
#include "profiler/waits.h"

#include <string.h>

DECLARE_NEXT(int, pthread_create, (pthread_t *, const pthread_attr_t *, void *(*)(void *), void *),
             NULL)

static void *start_thread(void *taken)
{
    struct ledger_thread *record = taken;
    record_begin(record);
    running_function = *(void **)&record->body;
    void *result = record->body(record->argument);
    /* A thread that joins this one hears of its body, as if that had made a tail call. */
    const void *self = (const void *)pthread_self();
    running_function = own_record ? *(void **)&own_record->body : NULL;
    if (wait_is_wanted(self))
        wait_note_release(self,
                          (struct caller){.address = __extension__(const void *) start_thread});
    return result;
}

/* If LLVM's runtime starts threads and has not taken us as its tool, the profile must say so. */
static void note_runtime(const void *body)
{
    const char *object = code_object_of(body).name;
    if (object && (strstr(object, "/libomp") || strstr(object, "/libiomp")))
        profiler_note(SIGHT_LLVM_OPENMP);
}

static void mark_creation(struct caller caller)
{
    struct ledger_thread *creator = record_if_not_waiting();
    if (!creator || !creator->stretch_began_ns)
        return;
    const uint32_t site = site_of_caller(SITE_MARK, caller);
    const uint64_t now_ns = profiler_now_ns();
    stretch_end(creator, site, now_ns);
    stretch_begin(creator, site, now_ns);
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
EXPORTED int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                            void *(*body)(void *), void *argument)
{
    process_prepare();
    mark_creation(CALLER);
    struct ledger_thread *record = profiler.ledger ? record_take() : NULL;
    if (!record)
        return NEXT(pthread_create)(thread, attributes, body, argument);
    note_runtime(*(void **)&body);
    record->body = body;
    record->argument = argument;
    const int failure = NEXT(pthread_create)(thread, attributes, start_thread, record);
    if (failure)
        record_give_back(record);
    return failure;
}
