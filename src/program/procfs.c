#include "program/procfs.h"

#include <dirent.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* The fields of a `stat` file, numbered as in proc(5). */
enum {
    FIELD_STATE = 3,
    FIELD_PARENT = 4,
    FIELD_USER_TICKS = 14,
    FIELD_SYSTEM_TICKS = 15,
    FIELD_CHILDRENS_USER_TICKS = 16,
    FIELD_CHILDRENS_SYSTEM_TICKS = 17,
    FIELD_CPU = 39
};

/* The numbers on a CPU's line of /proc/stat, from 0. */
enum {
    COLUMN_IDLE = 3,
    COLUMN_IDLE_IN_IO = 4,
    COLUMN_STOLEN = 7
};

enum {
    PATH_SIZE = 64
};

bool procfs_open(struct procfs *proc, const char *path)
{
    *proc = (struct procfs){.folder = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC)};
    char own[32] = "";
    return readlinkat(proc->folder, "self", own, sizeof own - 1) > 0 &&
           strtol(own, NULL, 10) == getpid();
}

void procfs_close(struct procfs *proc)
{
    if (proc->folder >= 0)
        close(proc->folder);
    buffer_free(&proc->text);
}

/* Returns the file's text, which is empty if it cannot be read. */
static PRINTF_LIKE(2) char *read_file(struct procfs *proc, const char *format, ...)
{
    char path[PATH_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    proc->text.length = 0;
    buffer_add(&proc->text, "", 0);
    const int descriptor = openat(proc->folder, path, O_RDONLY | O_CLOEXEC);
    if (descriptor >= 0) {
        buffer_read(&proc->text, descriptor);
        close(descriptor);
    }
    return proc->text.text;
}

static pid_list list_numbers(struct procfs *proc, const char *path)
{
    pid_list numbers = {0};
    const int descriptor = openat(proc->folder, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *folder = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!folder)
        return numbers;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const pid_t number = (pid_t)strtol(entry->d_name, NULL, 10);
        if (number > 0)
            LIST_ADD(numbers, number);
    }
    closedir(folder);
    return numbers;
}

pid_list procfs_list_processes(struct procfs *proc)
{
    return list_numbers(proc, ".");
}

pid_list procfs_list_threads(struct procfs *proc, pid_t process)
{
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "%d/task", (int)process);
    return list_numbers(proc, path);
}

pid_list procfs_list_descriptors(struct procfs *proc)
{
    return list_numbers(proc, "self/fd");
}

pid_t procfs_latest_id(struct procfs *proc)
{
    const char *last_word = strrchr(read_file(proc, "loadavg"), ' ');
    return last_word ? (pid_t)strtol(last_word, NULL, 10) : 0;
}

static uint64_t ns_of_ticks(uint64_t ticks)
{
    return ticks * (1000000000 / (uint64_t)sysconf(_SC_CLK_TCK));
}

struct task_status procfs_status(struct procfs *proc, pid_t process, pid_t thread)
{
    struct task_status status = {.cpu = -1};
    char *text = read_file(proc, "%d/task/%d/stat", (int)process, (int)thread);
    /* The name stands in brackets, and may itself hold brackets and spaces. */
    const char *name = strchr(text, '(');
    char *at = strrchr(text, ')');
    if (!name || !at || at < name || strlen(at) < 3)
        return status;
    snprintf(status.name, sizeof status.name, "%.*s", (int)(at - name - 1), name + 1);
    status.state = at[2];
    at += 3;
    for (int field = FIELD_STATE + 1; field <= FIELD_CPU && *at == ' '; field++) {
        const uint64_t number = strtoull(at, &at, 10);
        if (field == FIELD_PARENT)
            status.parent = (pid_t)number;
        else if (field == FIELD_USER_TICKS || field == FIELD_SYSTEM_TICKS)
            status.cpu_ns += ns_of_ticks(number);
        else if (field == FIELD_CHILDRENS_USER_TICKS || field == FIELD_CHILDRENS_SYSTEM_TICKS)
            status.children_ns += ns_of_ticks(number);
        else if (field == FIELD_CPU)
            status.cpu = (int)number;
    }
    return status;
}

int procfs_open_times(struct procfs *proc, pid_t process, pid_t thread)
{
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "%d/task/%d/schedstat", (int)process, (int)thread);
    return openat(proc->folder, path, O_RDONLY | O_CLOEXEC);
}

bool procfs_read_times(int descriptor, struct thread_times *times)
{
    char text[80];
    const ssize_t length = pread(descriptor, text, sizeof text - 1, 0);
    if (length <= 0)
        return false;
    text[length] = '\0';
    char *rest;
    times->running_ns = strtoull(text, &rest, 10);
    times->queued_ns = strtoull(rest, NULL, 10);
    return true;
}

bool procfs_has_times(struct procfs *proc)
{
    /* The last number counts the reader's turns on a CPU, so it is never truly 0. */
    const char *turns = strrchr(read_file(proc, "self/schedstat"), ' ');
    return turns && strtoull(turns, NULL, 10) > 0;
}

void procfs_read_cpus(struct procfs *proc, struct cpu_times *by_number, size_t count)
{
    /* The first line, which has no newline before it, is the sum of all CPUs. */
    for (char *at = read_file(proc, "stat"); (at = strstr(at, "\ncpu"));) {
        const uint64_t cpu = strtoull(at + strlen("\ncpu"), &at, 10);
        uint64_t ticks[COLUMN_STOLEN + 1] = {0};
        for (size_t column = 0; column < COUNT_OF(ticks) && *at == ' '; column++)
            ticks[column] = strtoull(at, &at, 10);
        if (cpu < count)
            by_number[cpu] =
                (struct cpu_times){ns_of_ticks(ticks[COLUMN_IDLE] + ticks[COLUMN_IDLE_IN_IO]),
                                   ns_of_ticks(ticks[COLUMN_STOLEN])};
    }
}

bool procfs_has_variable(struct procfs *proc, pid_t process, const char *entry)
{
    const char *text = read_file(proc, "%d/environ", (int)process);
    for (const char *at = text; at < text + proc->text.length; at += strlen(at) + 1)
        if (strcmp(at, entry) == 0)
            return true;
    return false;
}

bool procfs_lacks_mapping(struct procfs *proc, pid_t process, const char *name)
{
    const char *mappings = read_file(proc, "%d/maps", (int)process);
    return *mappings && !strstr(mappings, name);
}

pid_t procfs_inner_id(struct procfs *proc, pid_t thread)
{
    char *line = strstr(read_file(proc, "%d/status", (int)thread), "\nNSpid:");
    if (!line)
        return thread;
    line[1 + strcspn(line + 1, "\n")] = '\0';
    const char *innermost = strrchr(line, '\t');
    return innermost ? (pid_t)strtol(innermost, NULL, 10) : thread;
}
