/*
 * This program is bin/anonpram in the archive that needs no installing. It is linked statically,
 * and starts the real command through a loader, with the libraries that lie beside it. It leaves
 * LD_LIBRARY_PATH alone, so the programs that the command starts in turn get the system's own
 * libraries.
 *
 * The command always gets the archive's glibc, in lib/runtime. A subprocess that loads a user's
 * file gets the host's glibc unless that is older, because the file was compiled for the host's.
 */
#include <errno.h>
#include <fcntl.h>
#include <gnu/libc-version.h>
#include <limits.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/wait.h>
#include <unistd.h>

/* The loader of glibc 2.33 and later prints "... release version 2.36.", and an older one fails. */
static bool host_is_new_enough(void)
{
    static const char label[] = "release version ";
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    pid_t child;
    bool has_started =
        posix_spawn(&child, HOST_LOADER, &actions, NULL, (char *[]){HOST_LOADER, "--version", NULL},
                    (char *[]){NULL}) == 0;
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (has_started)
        waitpid(child, NULL, 0);
    char said[512] = "";
    const char *version = read(ends[0], said, sizeof said - 1) > 0 ? strstr(said, label) : NULL;
    close(ends[0]);
    return version && strverscmp(version + strlen(label), gnu_get_libc_version()) >= 0;
}

static _Noreturn void fail(const char *what, const char *path)
{
    fprintf(stderr, "anonpram: cannot %s '%s': %s\n", what, path, strerror(errno));
    exit(EXIT_FAILURE);
}

static char *join(const char *a, const char *b, const char *c)
{
    char *joined;
    if (asprintf(&joined, "%s%s%s", a, b, c) < 0)
        fail("find memory for", a);
    return joined;
}

int main(int count, char **words)
{
    char folder[PATH_MAX];
    if (!realpath((const char *)getauxval(AT_EXECFN), folder))
        fail("find the folder of", words[0]);
    const bool is_nested = getenv("ANONPRAM_LAUNCHER");
    setenv("ANONPRAM_LAUNCHER", folder, 1);
    *strrchr(folder, '/') = '\0';
    if (strpbrk(folder, ":;$")) {
        fprintf(stderr, "anonpram: the loader cannot search a folder with ':', ';' or '$' in its "
                        "path: move it\n");
        return EXIT_FAILURE;
    }
    /* The system's plugins belong to another hwloc, and none of them is needed. */
    const char *plugins = getenv("HWLOC_PLUGINS_PATH");
    if (plugins && !is_nested)
        setenv("ANONPRAM_HWLOC_PLUGINS_PATH", plugins, 1); /* for a user's program */
    setenv("HWLOC_PLUGINS_PATH", "/nonexistent", 1);

    const bool is_subprocess = count > 1 && strcmp(words[1], "--worker") == 0;
    const bool uses_host = is_subprocess && host_is_new_enough();
    const char *users = getenv("LD_LIBRARY_PATH");
    char *libraries = join(folder, "/../lib", "");
    if (!uses_host)
        libraries = join(libraries, ":", join(folder, "/../lib/runtime", ""));
    if (is_subprocess && users && *users)
        libraries = join(libraries, ":", users);
    if (!is_subprocess)
        libraries = join(libraries, ":", join(folder, "/../lib/peers", ""));
    const char *loader =
        uses_host ? HOST_LOADER : join(folder, "/../lib/runtime", strrchr(HOST_LOADER, '/'));
    const char *ours[] = {loader, "--library-path", libraries,
                          join(folder, "/../lib/anonpram", "")};
    const size_t our_count = sizeof ours / sizeof *ours;
    const char **call = calloc((size_t)count + our_count, sizeof *call);
    if (call) {
        memcpy(call, ours, sizeof ours);
        memcpy(call + our_count, words + 1, (size_t)count * sizeof *call);
        execv(loader, (char **)call);
    }
    fail("start", loader);
}
