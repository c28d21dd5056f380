#include "base/folders.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

static bool read_own_path(char path[PATH_MAX])
{
    ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - 1);
    path[length > 0 ? length : 0] = '\0';
    return length > 0;
}

const char *find_own_program(char room[PATH_MAX])
{
    /*
     * The kernel gives no base address where the loader itself was started, as the launcher does.
     */
    if (getenv(LAUNCHER_VARIABLE) && getauxval(AT_BASE) == 0)
        return getenv(LAUNCHER_VARIABLE);
    /*
     * Once the file has been replaced, its path here ends in "(deleted)", and only the link works.
     */
    if (read_own_path(room))
        return access(room, X_OK) == 0 ? room : "/proc/self/exe";
    return (const char *)getauxval(AT_EXECFN);
}

bool find_beside_command(const char *path, struct buffer *found)
{
    char room[PATH_MAX];
    const char *program = find_own_program(room);
    const char *slash = strrchr(program, '/');
    found->length = 0;
    buffer_print(found, "%.*s%s", slash ? (int)(slash + 1 - program) : 0, program, path);
    return access(found->text, R_OK) == 0;
}

const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

int open_memory_file(const char *label, pram_error *error)
{
    int descriptor = memfd_create(label, MFD_CLOEXEC);
    int cause = errno;
    if (descriptor < 0)
        descriptor = open(temporary_folder(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (descriptor < 0)
        error_describe(error, "cannot make a file in memory (memfd_create: %s) or in '%s': %s",
                       strerror(cause), temporary_folder(), strerror(errno));
    return descriptor;
}

pid_t own_id_in_proc(void)
{
    char own[32] = "";
    return readlink("/proc/self", own, sizeof own - 1) > 0 ? (pid_t)strtol(own, NULL, 10)
                                                           : getpid();
}

const char *path_for_others(int descriptor)
{
    return keep_text("/proc/%d/fd/%d", (int)own_id_in_proc(), descriptor);
}
