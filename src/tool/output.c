#include "tool/output.h"

#include "support/text.h"
#include "tool/allocate.h"
#include "tool/message.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    STALL_MS = 250
};

enum format output_format(const char *format, const char *name)
{
    static const char *const words[] = {"table", "json", "csv", NULL};
    unsigned choice = FORMAT_TABLE;
    pram_error error;
    const char *dot = name ? strrchr(name, '.') : NULL;
    if (format && text_choose("--format", format, words, &choice, &error) != PRAM_OK)
        refuse("%s", error.message);
    if (!format && dot)
        text_choose("extension", dot + 1, words, &choice, NULL);
    return (enum format)choice;
}

static bool fail(struct output *output, int cause)
{
    if (!output->failed && output->name)
        say_error("cannot write '%s': %s", output->name, strerror(cause));
    else if (!output->failed)
        say_error("cannot write to standard output: %s", strerror(cause));
    output->failed = true;
    return false;
}

/* Makes a new file in the same folder, with the mode that the real one has or would get. */
static int create_beside(const char *path, char temporary[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    snprintf(temporary, PATH_MAX, "%.*s.anonpram-XXXXXX", slash ? (int)(slash - path) + 1 : 0,
             path);
    int descriptor = mkostemp(temporary, O_CLOEXEC);
    mode_t mask = umask(0);
    umask(mask);
    struct stat old;
    if (descriptor >= 0)
        fchmod(descriptor, stat(path, &old) == 0 ? old.st_mode & 0777 : 0666 & ~mask);
    return descriptor;
}

static bool is_standard_output(const struct stat *file)
{
    struct stat standard;
    return fstat(STDOUT_FILENO, &standard) == 0 && standard.st_dev == file->st_dev &&
           standard.st_ino == file->st_ino;
}

/* Returns 0, or an errno value. */
static int examine(struct output *output, const char *name)
{
    struct stat about;
    char path[PATH_MAX];
    if (stat(name, &about) != 0) {
        if (errno != ENOENT || !*name)
            return errno;
        int probe = create_beside(name, path);
        if (probe < 0)
            return errno;
        close(probe);
        unlink(path);
        output->path = copy_text(name);
        return 0;
    }
    output->descriptor =
        is_standard_output(&about) ? STDOUT_FILENO : open(name, O_WRONLY | O_CLOEXEC);
    if (output->descriptor < 0)
        return errno;
    if (S_ISREG(about.st_mode) && output->descriptor != STDOUT_FILENO) {
        close(output->descriptor);
        output->descriptor = -1;
        output->path = copy_text(realpath(name, path) ? path : name);
    }
    return 0;
}

void output_open(struct output *output, const char *name)
{
    bool standard = !name || strcmp(name, "-") == 0;
    *output = (struct output){
        .name = standard ? NULL : name, .ending = "", .descriptor = standard ? STDOUT_FILENO : -1};
    int cause = standard ? 0 : examine(output, name);
    if (cause) {
        fail(output, cause);
        exit(EXIT_FAILED);
    }
    output->is_stream = !output->path;
}

/* Writes at the output's length, or for a stream at its end. Returns 0, or an errno value. */
static int write_whole(const struct output *output, const char *text, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t written = output->path ? pwrite(output->descriptor, text + done, length - done,
                                                output->length + (off_t)done)
                                       : write(output->descriptor, text + done, length - done);
        if (written < 0 && errno != EINTR)
            return errno;
        done += written > 0 ? (size_t)written : 0;
    }
    return 0;
}

static int write_first(struct output *output, const struct buffer *record)
{
    char temporary[PATH_MAX];
    output->descriptor = create_beside(output->path, temporary);
    if (output->descriptor < 0) {
        /* A file may be ours to write in a folder that is not. */
        if (errno == EACCES || errno == EROFS)
            output->descriptor = open(output->path, O_WRONLY | O_TRUNC | O_CLOEXEC);
        return output->descriptor < 0 ? errno : write_whole(output, record->text, record->length);
    }
    int cause = write_whole(output, record->text, record->length);
    if (!cause && rename(temporary, output->path) != 0)
        cause = errno;
    if (cause)
        unlink(temporary);
    return cause;
}

static int write_later(struct output *output, const struct buffer *record)
{
    const char *ending = output->ending;
    int cause = write_whole(output, record->text, record->length);
    /* The ending fitted before this record, so it fits again in the record's place. */
    if (cause && output->path &&
        ftruncate(output->descriptor, output->length + (off_t)strlen(ending)) == 0)
        write_whole(output, ending, strlen(ending));
    return cause;
}

bool output_write(struct output *output, struct buffer *record, const char *ending)
{
    size_t length = record->length;
    int cause = 0;
    if (!output->failed && length > 0) {
        if (output->path)
            buffer_add(record, ending, strlen(ending));
        else
            hide_progress();
        cause = output->descriptor < 0 ? write_first(output, record) : write_later(output, record);
        output->length += (off_t)length;
        output->ending = ending;
    }
    record->length = 0;
    return cause ? fail(output, cause) : !output->failed;
}

bool output_close(struct output *output)
{
    if (output->descriptor > STDERR_FILENO && close(output->descriptor) != 0)
        fail(output, errno);
    free(output->path);
    return !output->failed;
}

int output_finish(struct output *output, struct buffer *result)
{
    output_write(output, result, "");
    buffer_free(result);
    return output_close(output) ? EXIT_RAN : EXIT_FAILED;
}

int output_finish_json(struct output *output, json_t *document)
{
    struct buffer text = {0};
    buffer_add_document(&text, document);
    json_decref(document);
    return output_finish(output, &text);
}

/* The file may not exist yet, but its folder does. */
static void resolve(const char *path, char resolved[2 * PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", slash ? (int)(slash - path) + 1 : 0, path);
    size_t length = realpath(folder, resolved) ? strlen(resolved) : 0;
    snprintf(resolved + length, PATH_MAX, "/%s", slash ? slash + 1 : path);
}

bool output_is_same_place(const struct output *a, const struct output *b)
{
    if (!a->path || !b->path)
        return !a->path && !b->path && a->descriptor == b->descriptor;
    char places[2][2 * PATH_MAX];
    resolve(a->path, places[0]);
    resolve(b->path, places[1]);
    return strcmp(places[0], places[1]) == 0;
}

bool output_has_colour(const struct output *output)
{
    return !output->path && wants_colour(output->descriptor);
}

bool output_is_stalled(const struct output *output)
{
    return output->is_stream &&
           poll(&(struct pollfd){.fd = output->descriptor, .events = POLLOUT}, 1, STALL_MS) == 0;
}
