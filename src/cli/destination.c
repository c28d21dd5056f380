#include "cli/destination.h"

#include "base/allocate.h"
#include "cli/streams.h"
#include "library/internal.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <sys/xattr.h>
#include <unistd.h>

enum {
    MOST_LINKS = 40
};

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

int open_folder_of(const char *path, int flags)
{
    char folder[PATH_MAX + 1];
    snprintf(folder, sizeof folder, "%.*s.", folder_length(path), path);
    return open(folder, flags | O_DIRECTORY | O_CLOEXEC);
}

static bool lies_in_proc(const char *path)
{
    int folder = open_folder_of(path, O_PATH);
    struct statfs system;
    bool is_proc =
        folder >= 0 && fstatfs(folder, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
    if (folder >= 0)
        close(folder);
    return is_proc;
}

/* Unlike realpath, it follows a link to a missing file, and stops at one for a descriptor. */
static int follow_links(const char *name, char path[PATH_MAX], bool *names_descriptor)
{
    if (snprintf(path, PATH_MAX, "%s", name) >= PATH_MAX)
        return ENAMETOOLONG;
    for (int links = 0; links < MOST_LINKS; links++) {
        char target[PATH_MAX] = "";
        bool is_link = readlink(path, target, sizeof target - 1) > 0;
        *names_descriptor = is_link && lies_in_proc(path);
        if (!is_link || *names_descriptor)
            return 0;
        int kept = target[0] == '/' ? 0 : folder_length(path);
        if (snprintf(path + kept, (size_t)(PATH_MAX - kept), "%s", target) >= PATH_MAX - kept)
            return ENAMETOOLONG;
    }
    return ELOOP;
}

/* Ours close on exec, so one that does not was handed to us. */
static bool is_handed_to_us(int descriptor, const struct stat *file, bool names_descriptor)
{
    struct stat about;
    int flags = fcntl(descriptor, F_GETFL);
    return fcntl(descriptor, F_GETFD) == 0 && (flags & O_ACCMODE) != O_RDONLY &&
           (names_descriptor || descriptor <= STDERR_FILENO || (flags & O_APPEND)) &&
           fstat(descriptor, &about) == 0 && about.st_dev == file->st_dev &&
           about.st_ino == file->st_ino;
}

static int find_open_descriptor(const struct stat *file, bool names_descriptor)
{
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (is_handed_to_us(descriptor, file, names_descriptor))
            return descriptor;
    DIR *listing = S_ISREG(file->st_mode) || S_ISSOCK(file->st_mode) ? opendir("/dev/fd") : NULL;
    int found = -1;
    for (const struct dirent *entry; found < 0 && listing && (entry = readdir(listing));) {
        int descriptor = (int)strtol(entry->d_name, NULL, 10);
        if (descriptor > STDERR_FILENO && is_handed_to_us(descriptor, file, names_descriptor))
            found = descriptor;
    }
    if (listing)
        closedir(listing);
    return found;
}

/* With the mode that a new file gets there, by the umask or the folder's default ACL. */
static int create_beside(const char *path, char temporary[PATH_MAX])
{
    for (uint64_t attempt = 0;; attempt++) {
        snprintf(temporary, PATH_MAX, "%.*s.anonpram-%06x", folder_length(path), path,
                 (unsigned)scramble((uint64_t)getpid() << 32 | attempt) & 0xffffff);
        int descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0 || errno != EEXIST || attempt == 100)
            return descriptor;
    }
}

static int try_creating_beside(const char *path)
{
    char temporary[PATH_MAX];
    int probe = create_beside(path, temporary);
    if (probe < 0)
        return errno;
    /* A full disk often has room for an empty file. */
    const int cause = write_fully(probe, "\n", 1, 0);
    close(probe);
    unlink(temporary);
    return cause;
}

int destination_find(const char *name, char **path, int *descriptor)
{
    char followed[PATH_MAX];
    bool names_descriptor = false;
    int cause = *name ? follow_links(name, followed, &names_descriptor) : ENOENT;
    if (cause)
        return cause;
    /* The kernel follows the name too, so that its rules against planted links still apply. */
    struct stat about;
    if (stat(name, &about) != 0) {
        cause = errno == ENOENT ? try_creating_beside(followed) : errno;
    } else if ((*descriptor = find_open_descriptor(&about, names_descriptor)) >= 0) {
        return 0;
    } else {
        *descriptor = open(name, O_WRONLY | O_CLOEXEC | (names_descriptor ? O_APPEND : 0));
        if (*descriptor < 0)
            return errno;
        if (names_descriptor || !S_ISREG(about.st_mode))
            return 0;
        close(*descriptor);
        *descriptor = -1;
        /* Where no file can be made beside it, it is overwritten in place. */
        cause = try_creating_beside(followed);
        cause = cause == ENOSPC || cause == EDQUOT || cause == EFBIG ? cause : 0;
    }
    if (!cause)
        *path = copy_text(followed);
    return cause;
}

/* Such as an ACL. Security labels are the system's, and a new file gets its own. */
static bool has_attributes(const char *path)
{
    char names[1024];
    ssize_t length = listxattr(path, names, sizeof names);
    for (ssize_t at = 0; at < length; at += (ssize_t)strlen(names + at) + 1)
        if (strncmp(names + at, "security.", strlen("security.")) != 0)
            return true;
    return length < 0 && errno == ERANGE;
}

static bool make_alike(int descriptor, const char *temporary, const char *path,
                       const struct stat *old)
{
    return old->st_nlink == 1 && !has_attributes(path) && !has_attributes(temporary) &&
           fchown(descriptor, old->st_uid, old->st_gid) == 0 &&
           fchmod(descriptor, old->st_mode & 07777) == 0;
}

/* The part beyond the old end goes first, so a full disk shows before any old byte is touched. */
static int overwrite(int descriptor, const char *text, size_t length)
{
    struct stat old;
    if (fstat(descriptor, &old) != 0)
        return errno;
    size_t overlap = min_u64(length, (uint64_t)old.st_size);
    char *saved = allocate(overlap, 1);
    bool is_saved = pread(descriptor, saved, overlap, 0) == (ssize_t)overlap;
    int cause = write_fully(descriptor, text + overlap, length - overlap, (off_t)overlap);
    if (!cause && (cause = write_fully(descriptor, text, overlap, 0)) && is_saved)
        write_fully(descriptor, saved, overlap, 0);
    if (ftruncate(descriptor, cause ? old.st_size : (off_t)length) != 0 && !cause)
        cause = errno;
    free(saved);
    return cause;
}

static int replace_in_place(const char *path, const char *text, size_t length, int *descriptor)
{
    *descriptor = open(path, O_RDWR | O_CLOEXEC);
    if (*descriptor < 0)
        *descriptor = open(path, O_WRONLY | O_CLOEXEC);
    return *descriptor < 0 ? errno : overwrite(*descriptor, text, length);
}

/* A rename survives even SIGKILL, so it is used wherever the new file can pass for the old. */
static int replace(const char *path, const char *text, size_t length, int *descriptor)
{
    struct stat old;
    bool exists = stat(path, &old) == 0;
    char temporary[PATH_MAX];
    int fresh = create_beside(path, temporary);
    if (fresh < 0)
        return exists ? replace_in_place(path, text, length, descriptor) : errno;
    bool is_alike = !exists || make_alike(fresh, temporary, path, &old);
    int cause = is_alike ? write_fully(fresh, text, length, 0) : 0;
    if (is_alike && !cause) {
        if (rename(temporary, path) == 0) {
            *descriptor = fresh;
            return 0;
        }
        /* A file that is mounted by itself, as in containers, cannot be renamed over. */
        cause = exists ? 0 : errno;
    }
    close(fresh);
    unlink(temporary);
    return cause ? cause : replace_in_place(path, text, length, descriptor);
}

int destination_replace(const char *path, const char *text, size_t length, int *descriptor)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    int cause = replace(path, text, length, descriptor);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return cause;
}
