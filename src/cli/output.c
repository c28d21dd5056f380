#include "cli/output.h"

#include "base/stop.h"
#include "cli/destination.h"
#include "cli/document.h"
#include "cli/message.h"
#include "cli/streams.h"
#include "library/internal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LOCK_TRIES = 1000,
    LOCK_NAP_US = 10000
};

const char STANDARD_ERROR[] = "standard error";

static bool fail(struct output *output, int cause)
{
    const char *why = cause == ETIMEDOUT ? "its reader has stopped reading" : strerror(cause);
    if (!output->failed && output->name)
        say_error("cannot write '%s': %s", output->name, why);
    else if (!output->failed)
        say_error("cannot write to standard output: %s", why);
    /* A reader that has left or stalled on standard output has seen all that it wants. */
    if (!output->failed)
        output->has_lost_results =
            output->descriptor != STDOUT_FILENO || (cause != EPIPE && cause != ETIMEDOUT);
    output->failed = true;
    return false;
}

void output_open(struct output *output, const char *name)
{
    if (name == STANDARD_ERROR) {
        *output =
            (struct output){name, .descriptor = STDERR_FILENO, .ending = "", .is_stream = true};
        return;
    }
    bool standard = !name || strcmp(name, "-") == 0;
    *output = (struct output){
        .name = standard ? NULL : name, .ending = "", .descriptor = standard ? STDOUT_FILENO : -1};
    int cause = standard ? 0 : destination_find(name, &output->path, &output->descriptor);
    if (!cause && !output->path)
        cause = stream_find_fault(output->descriptor);
    if (cause) {
        fail(output, cause);
        exit(EXIT_FAILED);
    }
    output->is_stream = !output->path;
}

/* Writes at the output's length, or for a stream at its end. Returns 0, or an errno value. */
static int write_whole(const struct output *output, const char *text, size_t length)
{
    return write_fully(output->descriptor, text, length, output->path ? output->length : -1);
}

/* The folder's lock, where it has one, keeps two processes from both finding the file theirs. */
static int write_first(struct output *output, const struct buffer *record)
{
    int folder = output->may_replace ? open_folder_of(output->path, O_RDONLY) : -1;
    /* Another shard holds it only briefly, so a lock that lasts is not one of ours. */
    for (int tries = 0; folder >= 0 && tries < LOCK_TRIES && !stop_signal() &&
                        flock(folder, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
         tries++)
        usleep(LOCK_NAP_US);
    output->failed = output->may_replace && !output->may_replace(output->path, output->context);
    int cause = output->failed ? 0
                               : destination_replace(output->path, record->text, record->length,
                                                     &output->descriptor);
    if (folder >= 0)
        close(folder);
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

static void add_piece(const char *piece, size_t length, void *buffer)
{
    buffer_add(buffer, piece, length);
}

static void fit_to_terminal(const struct output *output, struct buffer *record)
{
    size_t width = output->is_for_people && record->length ? output_style(output).width : 0;
    if (!width)
        return;
    struct buffer wrapped = {0};
    terminal_wrap(record->text, width, add_piece, &wrapped);
    buffer_free(record);
    *record = wrapped;
}

bool output_write(struct output *output, struct buffer *record, const char *ending)
{
    if (output->convert || output->gathered) {
        buffer_add(output->gathered ? output->gathered : &output->unconverted,
                   record->text ? record->text : "", record->length);
        record->length = 0;
    }
    if (output->markup && record->length > 0)
        document_finish(record, output->markup);
    fit_to_terminal(output, record);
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

void output_print_instead(struct output *output, const struct buffer *results)
{
    if (!output->has_lost_results || results->length == 0)
        return;
    output->has_lost_results = false;
    const bool has_standard_output = !output->leaves_standard_output &&
                                     output->descriptor != STDOUT_FILENO &&
                                     !stream_find_fault(STDOUT_FILENO);
    say_note("so that they are not lost, the results follow on standard %s",
             has_standard_output ? "output" : "error");
    write_fully(has_standard_output ? STDOUT_FILENO : STDERR_FILENO, results->text, results->length,
                -1);
}

bool output_close(struct output *output)
{
    struct buffer *whole = &output->unconverted;
    if (output->convert && whole->length > 0) {
        struct buffer converted = {0};
        buffer_add(&converted, whole->text, whole->length);
        output->failed = !output->convert(&converted, output->name);
        output->has_lost_results = output->failed && converted.length > 0;
        output->convert = NULL;
        output_write(output, &converted, "");
        output_print_instead(output, whole);
        buffer_free(&converted);
    }
    buffer_free(whole);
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

/* A file that is yet to be made is known by its folder and its name there. */
static const char *identify(const struct output *output, struct stat *about)
{
    *about = (struct stat){0};
    if (!output->path)
        fstat(output->descriptor, about);
    if (!output->path || stat(output->path, about) == 0)
        return "";
    int folder = open_folder_of(output->path, O_PATH);
    if (folder >= 0) {
        fstat(folder, about);
        close(folder);
    }
    return basename(output->path);
}

bool output_is_same_place(const struct output *a, const struct output *b)
{
    struct stat places[2];
    bool same_name = strcmp(identify(a, &places[0]), identify(b, &places[1])) == 0;
    if (S_ISCHR(places[0].st_mode))
        return a->descriptor == b->descriptor;
    return same_name && places[0].st_dev == places[1].st_dev &&
           places[0].st_ino == places[1].st_ino;
}

struct style output_style(const struct output *output)
{
    output = output->gathered_for ? output->gathered_for : output;
    struct style style = output->path || output->markup
                             ? (struct style){.is_document = output->markup != NULL}
                             : terminal_style(output->descriptor);
    style.lists_all = output->lists_all;
    return style;
}

bool output_hides_answer(const struct output *output)
{
    return output->name && output->descriptor != STDOUT_FILENO &&
           output->descriptor != STDERR_FILENO && !output->failed;
}

void say_answer(struct buffer *answer)
{
    struct output screen = {.descriptor = STDERR_FILENO, .is_for_people = true};
    fit_to_terminal(&screen, answer);
    hide_progress();
    write_fully(STDERR_FILENO, answer->text, answer->length, -1);
    buffer_free(answer);
}

bool output_is_stalled(const struct output *output)
{
    return output->is_stream && stream_is_full(output->descriptor, STREAM_STALL_MS);
}
