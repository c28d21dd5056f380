#include "report/plotter.h"

#include "tool/message.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    EXIT_NO_MATPLOTLIB = 3
};

/* In a build folder, or else in an installation, even one that has been moved. */
static bool find_program(char path[2 * PATH_MAX])
{
    static const char *const places[] = {"/src/report", "/../share/anonpram"};
    char folder[PATH_MAX] = "";
    if (readlink("/proc/self/exe", folder, sizeof folder - 1) > 0)
        *strrchr(folder, '/') = '\0';
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        snprintf(path, (size_t)2 * PATH_MAX, "%s%s/anonpram-plots.pyz", folder, places[i]);
        if (access(path, R_OK) == 0)
            return true;
    }
    snprintf(path, PATH_MAX, "%s/anonpram-plots.pyz", PLOTS_FOLDER);
    return access(path, R_OK) == 0;
}

static int fail_to_start(void)
{
    say_error("cannot start the plots: %s", strerror(errno));
    return EXIT_FAILED;
}

static int run_python(const char *python, const char *program, const char *folder, int request,
                      int page)
{
    lseek(request, 0, SEEK_SET);
    signal(SIGCHLD, SIG_DFL);
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (dup2(request, STDIN_FILENO) >= 0 && dup2(page, STDOUT_FILENO) >= 0)
            execlp(python, python, program, folder, NULL);
        _exit(EXIT_NO_MATPLOTLIB);
    }
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0)
        return fail_to_start();
    if (WIFEXITED(status))
        return WEXITSTATUS(status);
    say_error("%s ended while plotting: %s", python, strsignal(WTERMSIG(status)));
    return EXIT_FAILED;
}

/* Debian's packages belong to /usr/bin/python3, which need not be the first on PATH. */
static int run_any_python(const char *program, const char *folder, int request, int page)
{
    const char *chosen = getenv("ANONPRAM_PYTHON");
    int status = run_python(chosen ? chosen : "/usr/bin/python3", program, folder, request, page);
    if (status == EXIT_NO_MATPLOTLIB && !chosen)
        status = run_python("python3", program, folder, request, page);
    if (status == EXIT_NO_MATPLOTLIB)
        say_error("report needs Python with matplotlib: install python3-matplotlib, or set "
                  "ANONPRAM_PYTHON to an interpreter that has it");
    return status > EXIT_USAGE ? EXIT_FAILED : status;
}

int plotter_draw(const json_t *request, const char *folder, struct buffer *page)
{
    char program[2 * PATH_MAX];
    if (!find_program(program)) {
        say_error("cannot read '%s', which is part of anonpram: install it again", program);
        return EXIT_FAILED;
    }
    int request_file = memfd_create("request", MFD_CLOEXEC);
    int page_file = memfd_create("page", MFD_CLOEXEC);
    struct buffer text = {0};
    buffer_add_json(&text, request);
    bool ready =
        page_file >= 0 && write(request_file, text.text, text.length) == (ssize_t)text.length;
    int status = ready ? run_any_python(program, folder, request_file, page_file) : fail_to_start();
    buffer_free(&text);
    char chunk[1 << 16];
    for (ssize_t got; status == EXIT_RAN &&
                      (got = pread(page_file, chunk, sizeof chunk, (off_t)page->length)) > 0;)
        buffer_add(page, chunk, (size_t)got);
    close(request_file);
    close(page_file);
    return status;
}
