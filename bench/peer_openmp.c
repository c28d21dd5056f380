/*
 * GNU's and LLVM's OpenMP barriers, each under both wait policies. The two runtimes export the same
 * symbols and read their settings when loaded, so the measuring process loads one and makes the
 * calls that gcc emits for `omp parallel` and `omp barrier`.
 */
#include "bench/exercise.h"

#include "support/error.h"
#include "topology/placement.h"

#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

#define GNU "libgomp.so.1"
#define LLVM "libomp.so.5"

struct runtime {
    void (*parallel)(void (*body)(void *), void *argument, unsigned threads, unsigned flags);
    void (*barrier)(void);
    int (*thread_number)(void);
    int (*thread_count)(void);
    pram_status status;
    pram_error *error;
};

static bool can_load(const char *library)
{
    pid_t child = fork();
    if (child == 0)
        _exit(!dlopen(library, RTLD_LAZY));
    int status = 1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static void *load(const char *library, const char *policy)
{
    setenv("OMP_WAIT_POLICY", policy, 1);
    setenv("OMP_STACKSIZE", "256K", 1);
    setenv("OMP_DYNAMIC", "false", 1);
    setenv("OMP_PROC_BIND", "false", 1);
    void *handle = dlopen(library, RTLD_NOW);
    if (!handle)
        return NULL;
    struct runtime *runtime = exercise_allocate(sizeof *runtime);
    *(void **)&runtime->parallel = dlsym(handle, "GOMP_parallel");
    *(void **)&runtime->barrier = dlsym(handle, "GOMP_barrier");
    *(void **)&runtime->thread_number = dlsym(handle, "omp_get_thread_num");
    *(void **)&runtime->thread_count = dlsym(handle, "omp_get_num_threads");
    return runtime;
}

static void play_in_region(void *argument)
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
    if (placement_bind(team->placement, index, pthread_self(), runtime->error) != PRAM_OK)
        _exit(1);
    team->play(team, index, NULL);
}

static pram_status launch(struct team *team, pram_error *error)
{
    struct runtime *runtime = team->shared;
    runtime->error = error;
    runtime->parallel(play_in_region, team, (unsigned)team->threads, 0);
    return runtime->status;
}

static void wait_openmp(struct player *player)
{
    ((struct runtime *)player->shared)->barrier();
}

static bool has_gnu(void)
{
    return can_load(GNU);
}

static bool has_llvm(void)
{
    return can_load(LLVM);
}

#define LOADER(function, library, policy)                                                          \
    static void *function(const struct team *team)                                                 \
    {                                                                                              \
        (void)team;                                                                                \
        return load(library, policy);                                                              \
    }

LOADER(gnu_active, GNU, "active")
LOADER(gnu_passive, GNU, "passive")
LOADER(llvm_active, LLVM, "active")
LOADER(llvm_passive, LLVM, "passive")

const struct exercise openmp_peers[] = {
    {"gomp-active", has_gnu, gnu_active, launch, .wait = wait_openmp},
    {"gomp-passive", has_gnu, gnu_passive, launch, .wait = wait_openmp},
    {"libomp-active", has_llvm, llvm_active, launch, .wait = wait_openmp},
    {"libomp-passive", has_llvm, llvm_passive, launch, .wait = wait_openmp},
};
