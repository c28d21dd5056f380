#include "subprocess/toolchain.h"

#include "base/shell.h"
#include "base/stop.h"
#include "subprocess/watchdog.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <poll.h>
#include <spawn.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

void words_add(text_list *words, const char *text)
{
    while (text && *(text += strspn(text, " \t\n"))) {
        struct buffer word = {0};
        for (char quote = 0; *text && (quote || !isspace((unsigned char)*text)); text++) {
            if (*text == quote)
                quote = 0;
            else if (!quote && (*text == '"' || *text == '\''))
                quote = *text;
            else
                buffer_add(&word, text += *text == '\\' && quote != '\'' && text[1], 1);
        }
        LIST_ADD(*words, buffer_keep(&word));
    }
}

void toolchain_read(struct toolchain *toolchain, bool is_cxx)
{
    *toolchain = (struct toolchain){.variable = is_cxx ? "CXX" : "CC"};
    words_add(&toolchain->compiler, getenv(toolchain->variable));
    if (toolchain->compiler.count == 0)
        LIST_ADD(toolchain->compiler, is_cxx ? "c++" : "cc");
    const char *variables[] = {"CPPFLAGS", is_cxx ? "CXXFLAGS" : "CFLAGS", "LDFLAGS", "LDLIBS"};
    struct buffer set = {0};
    shell_add_variable(&set, toolchain->variable);
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        words_add(&toolchain->flags, getenv(variables[i]));
        shell_add_variable(&set, variables[i]);
    }
    toolchain->variables = set.length ? keep_text("%.*s", (int)set.length - 1, set.text) : NULL;
    buffer_free(&set);
}

void toolchain_free(struct toolchain *toolchain)
{
    free(toolchain->compiler.each);
    free(toolchain->flags.each);
}

bool toolchain_has_flag(const struct toolchain *toolchain, const char *start)
{
    bool found = false;
    FOR_EACH (word, toolchain->compiler)
        found |= strncmp(*word, start, strlen(start)) == 0;
    FOR_EACH (word, toolchain->flags)
        found |= strncmp(*word, start, strlen(start)) == 0;
    return found;
}

const char *toolchain_slowing_flag(const struct toolchain *toolchain)
{
    const char *level = "-O2";
    const text_list lists[] = {toolchain->compiler, toolchain->flags};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        FOR_EACH (flag, lists[i]) {
            if (fnmatch(
                    "@(--coverage|-pg|-fprofile-@(arcs|generate*|instr-generate*)|-finstrument-*)",
                    *flag, FNM_EXTMATCH) == 0)
                return *flag;
            /* A level in $CC comes before our -O2, and so has no effect. */
            level = i > 0 && strncmp(*flag, "-O", 2) == 0 ? *flag : level;
        }
    }
    return strcmp(level, "-O0") == 0 || strcmp(level, "-Og") == 0 ? level : NULL;
}

static bool sets(const char *entry, const char *variable)
{
    return strncmp(entry, variable, strlen(variable)) == 0 && entry[strlen(variable)] == '=';
}

/* In a process group of its own, so that its children can be killed too. Returns 0 or an errno. */
static int start(pid_t *child, text_list words, const char *folder, int messages)
{
    text_list environment = {0};
    if (folder)
        LIST_ADD(environment, keep_text("TMPDIR=%s", folder));
    /* What the user preloads is meant for the code that is timed, and may break a compiler. */
    for (char **entry = environ; *entry; entry++)
        if (!sets(*entry, "LD_PRELOAD") && !(folder && sets(*entry, "TMPDIR")))
            LIST_ADD(environment, *entry);
    LIST_ADD(environment, NULL);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, messages, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, messages, STDERR_FILENO);
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
    int cause = posix_spawnp(child, words.each[0], &actions, &attributes, (char **)words.each,
                             (char **)environment.each);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    free(environment.each);
    return cause;
}

/*
 * The compiler writes the list anew for each source, so only a pipe keeps them all. The pipe has a
 * name, because a wrapper may close the descriptors that it inherits. A file system that has no
 * pipes gets a plain file.
 */
static int open_list(const char *folder)
{
    const char *path = keep_text("%s/" TOOLCHAIN_LIST_NAME, folder);
    mkfifo(path, 0600);
    return open(path, O_RDWR | O_CREAT | O_NONBLOCK | O_CLOEXEC, 0600);
}

/*
 * Returns the compiler's status, and counts the time that it took. A server that it started may
 * hold the pipes beyond its end.
 */
static int collect(pid_t child, int messages, int list, struct toolchain_output *output,
                   double *seconds)
{
    int status = 1;
    uint64_t looked_ns = 0;
    for (bool has_ended = false; !has_ended;) {
        /* A pipe that is closed is ready at once, so the nap then sets the pace. */
        struct pollfd watched = {messages, POLLIN, 0};
        if (poll(&watched, 1, WATCHDOG_TICK_MS) > 0 && watched.revents & POLLHUP)
            usleep(200);
        *seconds += watchdog_count_tick(&looked_ns);
        if (stop_is_wanted() || *seconds > watchdog_program_seconds())
            kill(-child, SIGKILL);
        has_ended = waitpid(child, &status, WNOHANG) != 0;
        buffer_read(&output->messages, messages);
        if (list >= 0)
            buffer_read(&output->list, list);
    }
    return status;
}

pram_status toolchain_run(const struct toolchain *toolchain, text_list arguments,
                          const struct janitor *janitor, struct toolchain_output *output,
                          pram_error *error)
{
    const char *folder = janitor ? janitor->folder : NULL;
    text_list words = {0};
    FOR_EACH (word, toolchain->compiler)
        LIST_ADD(words, *word);
    FOR_EACH (word, arguments)
        LIST_ADD(words, *word);
    LIST_ADD(words, NULL);
    int ends[2] = {-1, -1};
    const int list = folder ? open_list(folder) : -1;
    pid_t child = 0;
    int cause = (folder && list < 0) || pipe2(ends, O_CLOEXEC) != 0
                    ? errno
                    : start(&child, words, folder, ends[1]);
    free(words.each);
    close(ends[1]);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    double seconds = 0;
    if (janitor && !cause)
        janitor_watch(janitor, child);
    int status = child > 0 && !cause ? collect(child, ends[0], list, output, &seconds) : 1;
    if (janitor)
        janitor_watch(janitor, 0);
    close(ends[0]);
    if (list >= 0)
        close(list);
    if (cause)
        return REFUSE(error, "cannot start the compiler '%s': %s. Install one, or name one in %s",
                      toolchain->compiler.each[0], strerror(cause), toolchain->variable);
    if (stop_is_wanted())
        return PRAM_ERROR_CANCELLED;
    if (status != 0 && seconds > watchdog_program_seconds())
        return FAIL(error, PRAM_ERROR_TIMEOUT,
                    "the compiler '%s' did not end within %g seconds. If it is only slow, "
                    "set " STALL_VARIABLE " to more than %g",
                    toolchain->compiler.each[0], watchdog_program_seconds(), stall_policy.seconds);
    return status == 0 ? PRAM_OK : PRAM_ERROR_PROGRAM;
}

const char *toolchain_ask(const struct toolchain *toolchain, const char *option)
{
    struct toolchain_output output = {0};
    pram_status status = toolchain_run(toolchain, (text_list){&option, 1}, NULL, &output, NULL);
    const char *text = buffer_keep(&output.messages);
    buffer_free(&output.list);
    return status == PRAM_OK ? keep_text("%.*s", (int)strcspn(text, "\n"), text) : NULL;
}
