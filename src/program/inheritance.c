#include "program/inheritance.h"

#include "base/folders.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* Those that the command ignores or catches. A handler is never inherited. */
static const int changed_signals[] = {SIGPIPE, SIGXFSZ, SIGCHLD, SIGINT, SIGTERM, SIGHUP};

static struct {
    bool is_ignored[COUNT_OF(changed_signals)];
    sigset_t blocked;
    bool is_closed[STDERR_FILENO + 1];
    char **environment; /* a copy of the list, or NULL if there was no memory for one */
} inherited;

void inheritance_note(void)
{
    for (size_t i = 0; i < COUNT_OF(changed_signals); i++) {
        struct sigaction action;
        inherited.is_ignored[i] =
            sigaction(changed_signals[i], NULL, &action) == 0 && action.sa_handler == SIG_IGN;
    }
    sigprocmask(SIG_BLOCK, NULL, &inherited.blocked);
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        inherited.is_closed[descriptor] = fcntl(descriptor, F_GETFD) < 0;
    size_t count = 0;
    while (environ[count])
        count++;
    if ((inherited.environment = calloc(count + 1, sizeof *environ)))
        memcpy(inherited.environment, environ, count * sizeof *environ);
}

void inheritance_replace_streams(int input, int output, int errors)
{
    const int streams[] = {input, output, errors};
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        dup2(streams[descriptor], descriptor);
        inherited.is_closed[descriptor] = false;
    }
}

void inheritance_restore(void)
{
    for (size_t i = 0; i < COUNT_OF(changed_signals); i++)
        signal(changed_signals[i], inherited.is_ignored[i] ? SIG_IGN : SIG_DFL);
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (inherited.is_closed[descriptor])
            close(descriptor);
    sigprocmask(SIG_SETMASK, &inherited.blocked, NULL);
}

static bool sets(const char *entry, const char *name)
{
    return strncmp(entry, name, strlen(name)) == 0 && entry[strlen(name)] == '=';
}

const char *environment_get(text_list environment, const char *name)
{
    FOR_EACH (entry, environment)
        if (sets(*entry, name))
            return *entry + strlen(name) + 1;
    return NULL;
}

void environment_set(text_list *environment, const char *name, const char *value)
{
    text_list kept = {0};
    FOR_EACH (entry, *environment)
        if (!sets(*entry, name))
            LIST_ADD(kept, *entry);
    if (value)
        LIST_ADD(kept, keep_text("%s=%s", name, value));
    free(environment->each);
    *environment = kept;
}

text_list inheritance_environment(void)
{
    text_list environment = {0};
    for (char **entry = inherited.environment ? inherited.environment : environ; *entry; entry++)
        LIST_ADD(environment, *entry);
    /* The archive's launcher has set these for the command's own sake. */
    if (environment_get(environment, LAUNCHER_VARIABLE)) {
        environment_set(&environment, "HWLOC_PLUGINS_PATH",
                        environment_get(environment, "ANONPRAM_HWLOC_PLUGINS_PATH"));
        environment_set(&environment, "ANONPRAM_HWLOC_PLUGINS_PATH", NULL);
        environment_set(&environment, LAUNCHER_VARIABLE, NULL);
    }
    return environment;
}
