#include "preload/shared_file.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

/* A program may outlive the command, and the path may by then lead to another process's file. */
static bool leads_to_nameless_file(const char *path)
{
    char target[256] = "";
    return readlink(path, target, sizeof target - 1) > 0 && strstr(target, " (deleted)");
}

void *shared_file_map(const char *variable, size_t bytes)
{
    const char *path = getauxval(AT_SECURE) ? NULL : getenv(variable);
    if (!path || !leads_to_nameless_file(path))
        return NULL;
    const int descriptor = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (descriptor < 0)
        return NULL;
    uint64_t stamp = 0;
    const bool is_ours = lseek(descriptor, 0, SEEK_END) == (off_t)bytes &&
                         pread(descriptor, &stamp, sizeof stamp, 0) == sizeof stamp &&
                         stamp == shared_file_stamp(bytes);
    void *memory =
        is_ours ? mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0) : MAP_FAILED;
    close(descriptor);
    return memory == MAP_FAILED ? NULL : memory;
}
