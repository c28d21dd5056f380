#include "program/thread_list.h"

#include "base/buffer.h"

#include <dirent.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum {
    FIELDS_BEFORE_USER_TIME = 11 /* in stat, after the name */
};

/* Never NULL. */
static char *read_file(int folder, const char *tid, const char *name, struct buffer *text)
{
    char path[300];
    snprintf(path, sizeof path, "%s/%s", tid, name);
    const int descriptor = openat(folder, path, O_RDONLY | O_CLOEXEC);
    text->length = 0;
    buffer_add(text, "", 0);
    if (descriptor >= 0) {
        buffer_read(text, descriptor);
        close(descriptor);
    }
    return text->text;
}

/* A kernel without scheduler statistics gives only ticks of 10 ms. */
static uint64_t read_cpu_ns(int folder, const char *tid, struct buffer *text)
{
    if (*read_file(folder, tid, "schedstat", text))
        return strtoull(text->text, NULL, 10);
    char *at = strrchr(read_file(folder, tid, "stat", text), ')');
    for (int i = 0; at && i <= FIELDS_BEFORE_USER_TIME; i++)
        at = strchr(at + 1, ' ');
    if (!at)
        return 0;
    const uint64_t user = strtoull(at, &at, 10);
    return (user + strtoull(at, NULL, 10)) * (1000000000 / (uint64_t)sysconf(_SC_CLK_TCK));
}

void thread_list_add_tree(thread_list *threads, pid_t process)
{
    LIST_OF(pid_t) processes = {0};
    struct buffer text = {0};
    LIST_ADD(processes, process);
    for (size_t next = 0; next < processes.count; next++) {
        char path[64];
        snprintf(path, sizeof path, "/proc/%d/task", (int)processes.each[next]);
        DIR *folder = opendir(path);
        for (const struct dirent *entry; folder && (entry = readdir(folder));) {
            if (*entry->d_name == '.')
                continue;
            LIST_ADD(*threads, (struct listed_thread){
                                   (pid_t)strtol(entry->d_name, NULL, 10), processes.each[next],
                                   read_cpu_ns(dirfd(folder), entry->d_name, &text)});
            char *at = read_file(dirfd(folder), entry->d_name, "children", &text);
            for (pid_t child; (child = (pid_t)strtol(at, &at, 10)) > 0;)
                LIST_ADD(processes, child);
        }
        if (folder)
            closedir(folder);
    }
    buffer_free(&text);
    free(processes.each);
}
