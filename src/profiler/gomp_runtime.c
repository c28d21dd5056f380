#include "profiler/gomp_runtime.h"

#include "profiler/bindings.h"
#include "profiler/process.h"
#include "profiler/unwinding.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    MOST_RUNTIMES = 32,
    MOST_OBJECTS = 512,
    PAGE_BYTES = 4096,
    PAGE_MEMO_BITS = 10
};

static struct gomp_runtime runtimes[MOST_RUNTIMES];
static _Atomic size_t runtime_count;
static const struct gomp_runtime *_Atomic latest;

/* dlsym waits while another thread is in dlopen, so it is asked only once for each object. */
static struct {
    _Atomic uintptr_t base;
    const struct gomp_runtime *_Atomic runtime;
} objects[MOST_OBJECTS];
static _Atomic size_t object_count;

static const struct gomp_runtime *load(void *scope)
{
    static _Atomic bool lock;
    void *entry = scope ? dlsym(scope, "GOMP_barrier") : NULL;
    /* A library of stubs, for a program built without OpenMP, has only the omp_ functions. */
    if (scope && (!entry || is_in_profiler(entry)))
        entry = dlsym(scope, "omp_set_lock");
    if (!entry || is_in_profiler(entry))
        return NULL;
    struct gomp_runtime found;
#define LOOK_UP(name) *(void **)&found.name = dlsym(scope, "GOMP_" #name);
    GOMP_FUNCTIONS(LOOK_UP)
#undef LOOK_UP
#define LOOK_UP(name) *(void **)&found.name = dlsym(scope, #name);
    OMP_FUNCTIONS(LOOK_UP)
#undef LOOK_UP
    *(void **)&found.team_size = dlsym(scope, "omp_get_num_threads");
    /* This keeps the runtime loaded, so that those addresses stay good. */
    dlopen(code_object_of(entry).name, RTLD_LAZY | RTLD_NOLOAD);
    profiler_lock(&lock);
    size_t number = 0;
    while (number < runtime_count && (runtimes[number].barrier != found.barrier ||
                                      runtimes[number].omp_set_lock != found.omp_set_lock))
        number++;
    if (number == runtime_count && number < MOST_RUNTIMES)
        runtimes[runtime_count++] = found;
    profiler_unlock(&lock);
    return number < MOST_RUNTIMES ? &runtimes[number] : NULL;
}

static void *open_loaded(struct code_object object)
{
    return object.name && *object.name ? dlopen(object.name, RTLD_LAZY | RTLD_NOLOAD) : NULL;
}

static bool is_runtimes_function(const char *name, const void *address)
{
    const bool is_openmp = strncmp(name, "omp_", 4) == 0 || strncmp(name, "GOMP_", 5) == 0;
    return is_openmp && address && !is_in_profiler(address);
}

/*
 * An object must keep to one runtime, since each has its own idea of a thread's team. The loader
 * binds the functions that the profiler lacks, such as omp_get_thread_num. If it has bound one,
 * that one's runtime is the answer. If not, it will look among the global libraries, and then among
 * the object's own.
 */
static const struct gomp_runtime *follow_loader(struct code_object object, void *handle)
{
    const void *bound = bindings_search(object, is_runtimes_function);
    const struct gomp_runtime *runtime = bound ? load(open_loaded(code_object_of(bound))) : NULL;
    /* An object that has a runtime linked into it calls that one's other functions directly. */
    const void *own = handle ? dlsym(handle, "GOMP_barrier") : NULL;
    if (!runtime && own && code_object_of(own).dynamic_section == object.dynamic_section)
        runtime = load(handle);
    runtime = runtime ? runtime : load(RTLD_NEXT);
    return runtime ? runtime : load(handle);
}

static const struct gomp_runtime *find_for_object(struct code_object object)
{
    for (size_t i = 0; i < min_u64(object_count, MOST_OBJECTS); i++)
        if (objects[i].runtime && objects[i].base == object.base)
            return objects[i].runtime;
    /* The handle stays open, so that no other object can come to lie at this one's addresses. */
    const struct gomp_runtime *runtime = follow_loader(object, open_loaded(object));
    const size_t place = runtime ? object_count++ : MOST_OBJECTS;
    if (place < MOST_OBJECTS) {
        objects[place].base = object.base;
        objects[place].runtime = runtime;
    }
    return runtime;
}

static __attribute__((noinline)) const struct gomp_runtime *find(const void *address)
{
    process_prepare();
    static const char complaint[] = "anonpram: the program calls libgomp, which is not loaded\n";
    const int programs_errno = errno;
    const struct gomp_runtime *runtime = find_for_object(code_object_of(address));
    /* A module may rely on a runtime that the module which loaded it has brought. */
    runtime = runtime ? runtime : latest;
    runtime = runtime ? runtime : load(dlopen("libgomp.so.1", RTLD_LAZY | RTLD_NOLOAD));
    if (!runtime) {
        const ssize_t unused = write(STDERR_FILENO, complaint, strlen(complaint));
        (void)unused;
        abort();
    }
    dlerror(); /* The program must not find our errors. */
    errno = programs_errno;
    latest = runtime;
    return runtime;
}

const struct gomp_runtime *gomp_runtime_of(const void *address)
{
    /* A word of the memo is the address of a page of code, plus its runtime's number. */
    static _Atomic uintptr_t memo[1 << PAGE_MEMO_BITS];
    if (UNLIKELY(is_in_profiler(address)))
        address = running_function;
    const uintptr_t page = (uintptr_t)address / PAGE_BYTES * PAGE_BYTES;
    _Atomic uintptr_t *place = &memo[place_of_key(page, PAGE_MEMO_BITS)];
    const uintptr_t number = atomic_load_explicit(place, memory_order_acquire) - page;
    if (LIKELY(page && number < MOST_RUNTIMES))
        return &runtimes[number];
    const struct gomp_runtime *runtime = find(address);
    *place = page + (uintptr_t)(runtime - runtimes);
    return runtime;
}
