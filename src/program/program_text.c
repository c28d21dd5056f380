#include "program/program_text.h"

#include "base/shell.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/wait.h>

int program_exit_status(const struct program_outcome *outcome)
{
    if (outcome->start_failure)
        return outcome->start_failure == ENOENT ? 127 : 126;
    return WIFSIGNALED(outcome->status) ? 128 + WTERMSIG(outcome->status)
                                        : WEXITSTATUS(outcome->status);
}

const char *program_describe_failure(const struct program_setting *setting,
                                     const struct program_outcome *outcome)
{
    const char *name = setting->words[0];
    if (outcome->start_failure)
        return keep_text("cannot run '%s': %s", name,
                         outcome->start_failure == ENOENT && !strchr(name, '/')
                             ? "no such command is in PATH"
                             : strerror(outcome->start_failure));
    if (outcome->status == 0)
        return NULL;
    struct buffer words = {0};
    if (WIFSIGNALED(outcome->status))
        buffer_print(&words, "'%s' was ended by signal %d (%s)", name, WTERMSIG(outcome->status),
                     strsignal(WTERMSIG(outcome->status)));
    else
        buffer_print(&words, "'%s' exited with status %d", name, WEXITSTATUS(outcome->status));
    const char *before = outcome->errors.length < ERROR_BYTES_KEPT
                             ? ". Its error output was: "
                             : ". Its error output ended in: ";
    for (const char *line = outcome->errors.text; line && *(line += strspn(line, "\r\n"));
         before = " / ") {
        const int length = (int)strcspn(line, "\r\n");
        buffer_print(&words, "%s%.*s", before, length, line);
        line += length;
    }
    return buffer_keep(&words);
}

const char *program_words(const char *const *words, size_t count)
{
    struct buffer line = {0};
    for (size_t i = 0; i < count && words[i]; i++) {
        buffer_print(&line, "%s", i ? " " : "");
        shell_add_word(&line, words[i]);
    }
    return buffer_keep(&line);
}

const char *program_command_line(const struct program_setting *setting)
{
    struct buffer line = {0};
    if (setting->threads)
        buffer_print(&line, "OMP_NUM_THREADS=%" PRIu64 " ", setting->threads);
    if (setting->wait_policy)
        buffer_print(&line, "OMP_WAIT_POLICY=%s ", setting->wait_policy);
    if (setting->pin || setting->uses_our_barrier)
        buffer_print(&line, "anonpram exec %s%s-- ",
                     setting->pin ? keep_text("--pin %s ", program_words(&setting->pin, 1)) : "",
                     setting->uses_our_barrier ? "--barrier default " : "");
    else if (shell_has_own_command(setting->words[0]))
        buffer_print(&line, "env ");
    buffer_print(&line, "%s", program_words((const char *const *)setting->words, SIZE_MAX));
    if (setting->input)
        buffer_print(&line, " <%s", program_words(&setting->input, 1));
    return buffer_keep(&line);
}
