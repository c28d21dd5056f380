#include "subprocess/hosting.h"

#include "base/folders.h"
#include "subprocess/interposition.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/statvfs.h>
#include <unistd.h>

static void *handle;

/*
 * ThreadSanitizer must start before any library's constructor calls it, or clang's crashes in that
 * of libstdc++. A sanitized program has such an entry from its compiler, and a subprocess needs it
 * too.
 */
extern void __tsan_init(void) __attribute__((weak));

static void start_thread_sanitizer(void)
{
    if (__tsan_init)
        __tsan_init();
}

static void (*const start_early)(void)
    __attribute__((section(".preinit_array"), used)) = start_thread_sanitizer;

static _Atomic pid_t forking_process;

static void note_fork(void)
{
    forking_process = getpid();
}

/* The kernel ends a process that the user's code forks, once the thread that forked it ends. */
static void follow_forking_thread(void)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != forking_process)
        _exit(EXIT_FAILURE);
}

static void explain_refusal(struct subprocess_board *board, const char *path, const char *cause)
{
    /* By a part of the loader's message, which names the first symbol that it misses. */
    static const char *const advice[][2] = {
        {"__atomic_", "Install libatomic, or link with -latomic"},
        {"__sync_", "For 16-byte atomics, compile with -mcx16"},
        {"static TLS", "Build that library with -ftls-model=global-dynamic, name it in LD_PRELOAD, "
                       "or set GLIBC_TUNABLES=glibc.rtld.optional_static_tls=65536"},
        {"symbol: ck_", "Install Concurrency Kit, and link with -lck"},
        {"san_", "Link the sanitizer's shared runtime, as clang does with -shared-libsan"}};
    if (strncmp(cause, path, strlen(path)) == 0 && cause[strlen(path)] == ':')
        cause += strlen(path) + 2;
    error_describe(&board->load_error, "%s", cause);
    for (size_t i = 0; i < COUNT_OF(advice); i++)
        if (strstr(cause, advice[i][0]))
            error_append(&board->load_error, ". %s", advice[i][1]);
    struct statvfs system;
    if (statvfs(path, &system) == 0 && system.f_flag & ST_NOEXEC)
        error_append(&board->load_error, ". Its folder is mounted noexec, so copy it to another");
}

static bool load(struct subprocess_board *board)
{
    char *path = board->object_path;
    /* A debugger or a sanitizer's symbolizer opens the path too, so it must not say "self". */
    if (board->object_descriptor >= 0)
        snprintf(path, PATH_MAX, "%s", path_for_others(board->object_descriptor));
    unsigned cpus[LIMIT_CPU_NUMBER + 1];
    const unsigned cpu_count = os_allowed_cpus(cpus);
    handle = dlopen(path, RTLD_NOW);
    /*
     * A file may use these without linking them. Compilers turn wide atomics into calls on
     * libatomic, and earlier releases of the command had Concurrency Kit loaded.
     */
    if (!handle) {
        dlopen("libatomic.so.1", RTLD_NOW | RTLD_GLOBAL);
        dlopen("libck.so.0", RTLD_NOW | RTLD_GLOBAL);
        handle = dlopen(path, RTLD_NOW);
    }
    /* Under OMP_PROC_BIND, libgomp binds the thread that loads it, and ours would inherit that. */
    if (os_allowed_cpus(NULL) != cpu_count)
        os_confine_to_cpus(cpus, cpu_count);
    if (!handle) {
        explain_refusal(board, path, dlerror());
        return false;
    }
    struct link_map *loaded;
    dlinfo(handle, RTLD_DI_LINKMAP, &loaded);
    checker_open(&board->checker, hosted_algorithm() ? (uintptr_t)loaded->l_ld : 0,
                 &board->heartbeat);
    return true;
}

int hosting_main(char *const *words, const struct subprocess_task *const *tasks)
{
    static const struct object_file hosted;
    struct stat memory;
    if (!words[0] || !words[1] || !words[2])
        return EXIT_FAILURE;
    while (*tasks && strcmp((*tasks)->name, words[0]) != 0)
        tasks++;
    struct subprocess self = {.object = &hosted,
                              .socket = (int)strtol(words[1], NULL, 10),
                              .memory = (int)strtol(words[2], NULL, 10)};
    if (!*tasks || fstat(self.memory, &memory) != 0)
        return EXIT_FAILURE;
    struct subprocess_board *board = self.board =
        mmap(NULL, (size_t)memory.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, self.memory, 0);
    if (board == MAP_FAILED)
        return EXIT_FAILURE;
    close(self.memory);
    fcntl(self.socket, F_SETFD, FD_CLOEXEC);
    subprocess_begin(&self);
    topology_reuse();
    /* So that a crash loses no line that was printed before it. */
    setvbuf(stdout, NULL, _IOLBF, 0);
    pthread_atfork(note_fork, NULL, follow_forking_thread);
    board_set_activity(ACTIVITY_LOADING);
    board->has_loaded = load(board);
    board_set_activity(ACTIVITY_WORKING);
    if (board->has_loaded)
        (*tasks)->serve(&self);
    checker_close(&board->checker);
    board_set_activity(ACTIVITY_ENDING);
    return board->has_loaded ? EXIT_SUCCESS : EXIT_FAILURE;
}

void *hosted_symbol(const char *name)
{
    return handle ? dlsym(handle, name) : NULL;
}

static const pram_algorithm *judged_original;

/* The command can then say that it was the judge that crashed or stuck. */
static pram_judgement judge_in_view(const uint64_t *outputs, uint64_t n)
{
    board_set_activity(ACTIVITY_JUDGING);
    const pram_judgement judgement = judged_original->judge(outputs, n);
    board_set_activity(ACTIVITY_WORKING);
    return judgement;
}

const pram_algorithm *hosted_algorithm(void)
{
    static pram_algorithm watched;
    if (judged_original)
        return &watched;
    const pram_algorithm *algorithm = hosted_symbol("anonpram_algorithm");
    if (!algorithm || algorithm_check(algorithm, NULL) != PRAM_OK ||
        !algorithm_has_judge(algorithm))
        return algorithm;
    judged_original = algorithm;
    watched = algorithm_copy(algorithm);
    watched.judge = judge_in_view;
    return &watched;
}

struct checker *hosted_checker(void)
{
    return handle ? &board_here()->checker : NULL;
}

text_list hosted_libraries(void)
{
    text_list paths = {0};
    struct link_map *loaded;
    dlinfo(handle, RTLD_DI_LINKMAP, &loaded);
    while ((loaded = loaded->l_next))
        LIST_ADD(paths, loaded->l_name);
    return paths;
}

bool hosted_find_interposition(pram_error *words)
{
    return interposition_find(handle, words);
}
