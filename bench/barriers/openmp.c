/*
 * GNU's and LLVM's OpenMP barriers, each under both wait policies. The two runtimes export the same
 * symbols and read their settings when loaded, so the measuring process loads one and makes the
 * calls that gcc emits for `omp parallel` and `omp barrier`.
 */
#include "bench/barriers/barriers.h"

#include "base/buffer.h"

#include <dlfcn.h>
#include <glob.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MOST_LOADING_SECONDS = 20
};

enum vendor {
    GNU,
    LLVM
};

struct runtime {
    void (*parallel)(void (*body)(void *), void *argument, unsigned threads, unsigned flags);
    void (*barrier)(void);
    int (*thread_number)(void);
    int (*thread_count)(void);
    pram_status status;
    pram_error *error;
};

static bool is_setting(const char *entry)
{
    static const char *const prefixes[] = {"OMP_", "GOMP_", "KMP_", "LIBOMP_"};
    /* These only show what a runtime was given. */
    static const char *const harmless[] = {"OMP_DISPLAY_ENV=", "KMP_SETTINGS=", "KMP_VERSION="};
    bool matches = false;
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        matches |= strncmp(entry, prefixes[i], strlen(prefixes[i])) == 0;
    for (size_t i = 0; i < COUNT_OF(harmless); i++)
        matches &= strncmp(entry, harmless[i], strlen(harmless[i])) != 0;
    return matches;
}

const char *openmp_drop_setting(void)
{
    char **entry = environ;
    while (*entry && !is_setting(*entry))
        entry++;
    const char *name = *entry ? keep_text("%.*s", (int)strcspn(*entry, "="), *entry) : NULL;
    for (; *entry; entry++)
        entry[0] = entry[1];
    return name;
}

/* LLVM's runtime makes this file when it starts, and removes it only on a normal exit. */
static void remove_registration(pid_t process)
{
    static const char *const folders[] = {"/dev/shm", "/tmp"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        char path[80];
        int length = snprintf(path, sizeof path, "%s/__KMP_REGISTERED_LIB_%d", folders[i], process);
        unlink(path);
        snprintf(path + length, sizeof path - (size_t)length, "_%u", getuid());
        unlink(path);
    }
}

/* A name proves nothing: some systems make libgomp.so.1 a link to LLVM's runtime. */
static void *open_if_by(enum vendor vendor, const char *library)
{
    void *handle = dlopen(library, RTLD_NOW);
    if (!handle || ((dlsym(handle, "__kmpc_barrier") ? LLVM : GNU) == vendor &&
                    dlsym(handle, "GOMP_parallel")))
        return handle;
    dlclose(handle);
    return NULL;
}

static void *open_runtime(enum vendor vendor)
{
    static const char *const names[][6] = {
        [GNU] = {"libgomp.so.1", "libgomp.so"},
        [LLVM] = {"libomp.so.5", "libomp.so", "libomp.so.1", "libiomp5.so", "libgomp.so.1"}};
    void *handle = NULL;
    for (const char *const *name = names[vendor]; !handle && *name; name++)
        handle = open_if_by(vendor, *name);
    glob_t found;
    if (handle || vendor == GNU || glob("/usr/lib*/llvm*/lib*/libomp.so*", 0, NULL, &found) != 0)
        return handle;
    for (size_t i = found.gl_pathc; !handle && i-- > 0;)
        handle = open_if_by(vendor, found.gl_pathv[i]);
    globfree(&found);
    return handle;
}

static bool can_load(enum vendor vendor)
{
    pid_t child = fork();
    if (child == 0) {
        close(STDERR_FILENO);
        signal(SIGALRM, SIG_DFL);
        alarm(MOST_LOADING_SECONDS);
        /* LLVM's aborts as it starts where there is no /dev/shm. */
        void *handle = open_runtime(vendor);
        int (*start)(void) = NULL;
        setenv("KMP_AFFINITY", "disabled", 1);
        if (handle)
            *(void **)&start = dlsym(handle, "omp_get_max_threads");
        _exit(!start || start() < 1);
    }
    int status = 1;
    if (child > 0 && waitpid(child, &status, 0) == child)
        remove_registration(child);
    return status == 0;
}

static void *load(enum vendor vendor, const char *policy)
{
    setenv("OMP_WAIT_POLICY", policy, 1);
    setenv("OMP_STACKSIZE", "256K", 1);
    setenv("OMP_DYNAMIC", "false", 1);
    setenv("OMP_PROC_BIND", "false", 1);
    /* LLVM's runtime otherwise aborts where binding fails. */
    if (!os_can_bind())
        setenv("KMP_AFFINITY", "disabled", 1);
    void *handle = open_runtime(vendor);
    if (!handle)
        return NULL;
    struct runtime *runtime = workload_allocate(sizeof *runtime);
    *(void **)&runtime->parallel = dlsym(handle, "GOMP_parallel");
    *(void **)&runtime->barrier = dlsym(handle, "GOMP_barrier");
    *(void **)&runtime->thread_number = dlsym(handle, "omp_get_thread_num");
    *(void **)&runtime->thread_count = dlsym(handle, "omp_get_num_threads");
    return runtime;
}

static void take_part_in_region(void *argument)
{
    struct team *team = argument;
    struct runtime *runtime = team->shared;
    size_t index = (size_t)runtime->thread_number();
    if ((size_t)runtime->thread_count() != team->threads) {
        if (index == 0)
            runtime->status = FAIL(runtime->error, PRAM_ERROR_RESOURCES,
                                   "OpenMP gave only %d threads", runtime->thread_count());
        return;
    }
    /* Now, in case the whole command is killed. */
    if (index == 0)
        remove_registration(getpid());
    if (placement_bind(team->placement, index, pthread_self(), runtime->error) != PRAM_OK)
        _exit(EXIT_FAILURE);
    team->take_part(team, index, NULL);
}

static pram_status launch(struct team *team, pram_error *error)
{
    struct runtime *runtime = team->shared;
    runtime->error = error;
    runtime->parallel(take_part_in_region, team, (unsigned)team->threads, 0);
    return runtime->status;
}

static void wait_openmp(struct member *member)
{
    ((struct runtime *)member->shared)->barrier();
}

static bool has_gnu(void)
{
    return can_load(GNU);
}

static bool has_llvm(void)
{
    return can_load(LLVM);
}

#define LOADER(function, vendor, policy)                                                           \
    static void *function(const struct team *team)                                                 \
    {                                                                                              \
        (void)team;                                                                                \
        return load(vendor, policy);                                                               \
    }

LOADER(gnu_active, GNU, "active")
LOADER(gnu_passive, GNU, "passive")
LOADER(llvm_active, LLVM, "active")
LOADER(llvm_passive, LLVM, "passive")

const struct workload openmp_barriers[] = {
    {"gomp-active", ROLE_PEER, has_gnu, gnu_active, launch, .wait = wait_openmp},
    {"gomp-passive", ROLE_PEER, has_gnu, gnu_passive, launch, .wait = wait_openmp},
    {"libomp-active", ROLE_PEER, has_llvm, llvm_active, launch, .wait = wait_openmp,
     .clean_up = remove_registration},
    {"libomp-passive", ROLE_PEER, has_llvm, llvm_passive, launch, .wait = wait_openmp,
     .clean_up = remove_registration},
    {0}};
