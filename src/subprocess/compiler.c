#include "subprocess/compiler.h"

#include "base/folders.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define CXX_STANDARD "-std=gnu++20"

/* In a checkout, or else in an installation, even one that has been moved. */
const char *compiler_our_headers(void)
{
    struct buffer found = {0};
    const char *folder = INSTALLED_HEADERS;
    if (find_beside_command("build.ninja", &found) && access(CHECKOUT_HEADERS, R_OK) == 0)
        folder = CHECKOUT_HEADERS;
    else if (find_beside_command("../include/anonpram", &found))
        folder = (*strrchr(found.text, '/') = '\0', found.text);
    char real[PATH_MAX];
    folder = keep_text("%s", realpath(folder, real) ? real : folder);
    buffer_free(&found);
    return folder;
}

struct build {
    const struct toolchain *toolchain;
    const char *source;
    const struct janitor *janitor; /* of the folder that it is compiled in */
    const char *object;
};

/* `language_flag` may be NULL. */
static pram_status compile(const struct build *build, const char *language_flag,
                           struct toolchain_output *output, pram_error *error)
{
    const struct toolchain *toolchain = build->toolchain;
    text_list words = {0};
    /* With -Bsymbolic, a function of the user's is not replaced by libc's of the same name. */
    words_add(&words, "-O2 -g -fPIC -shared -pthread -Wl,-Bsymbolic");
    words_add(&words, language_flag);
    /* Naming the system's own folder would put it before C++'s. */
    const char *headers = compiler_our_headers();
    if (strcmp(headers, "/usr/include") != 0)
        LIST_ADD(words, keep_text("-isystem%s", headers));
    /* -MMD would leave out the user's own headers, if they are passed off as the system's. */
    bool hides_headers =
        toolchain_has_flag(toolchain, "-isystem") || toolchain_has_flag(toolchain, "-idirafter");
    const char *files[] = {hides_headers ? "-MD" : "-MMD", "-o", build->object, build->source};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        LIST_ADD(words, files[i]);
    /* After the file, so that libraries among them are kept. */
    FOR_EACH (flag, toolchain->flags)
        LIST_ADD(words, *flag);
    /* The subprocess finds the file's functions by name, so they must be visible. */
    words_add(&words, "-fvisibility=default -lm -MF");
    LIST_ADD(words, keep_text("%s/" TOOLCHAIN_LIST_NAME, build->janitor->folder));
    /* Only clang answers this. Unlike gcc, it links no sanitizer's runtime unless it is told to. */
    if (toolchain_has_flag(toolchain, "-fsanitize=") &&
        toolchain_ask(toolchain, "-print-resource-dir"))
        LIST_ADD(words, "-shared-libsan");
    pram_status status = toolchain_run(toolchain, words, build->janitor, output, error);
    free(words.each);
    return status;
}

/* C++ is compiled as C++20, and if that fails, as the compiler would by itself. */
static pram_status compile_cxx(const struct build *build, struct toolchain_output *output,
                               pram_error *error)
{
    pram_status status = compile(build, CXX_STANDARD, output, error);
    if (status != PRAM_ERROR_PROGRAM)
        return status;
    struct toolchain_output second = {0};
    status = compile(build, NULL, &second, error);
    struct toolchain_output unused = status == PRAM_OK ? *output : second;
    *output = status == PRAM_OK ? second : *output;
    buffer_free(&unused.messages);
    buffer_free(&unused.list);
    return status;
}

static pram_status keep_in_memory(const char *path, struct object_file *object, pram_error *error)
{
    struct buffer bytes = {0};
    int compiled = open(path, O_RDONLY | O_CLOEXEC);
    if (compiled < 0)
        return REFUSE(error, "the compiler made no shared object of '%s'", object->name);
    buffer_read(&bytes, compiled);
    close(compiled);
    object->descriptor = open_memory_file("anonpram-compiled", error);
    pram_status status = object->descriptor < 0 ? PRAM_ERROR_RESOURCES : PRAM_OK;
    if (status == PRAM_OK &&
        write(object->descriptor, bytes.text, bytes.length) != (ssize_t)bytes.length)
        status = OUT_OF_MEMORY(error, "the compiled file");
    buffer_free(&bytes);
    return status;
}

pram_status compiler_build(const struct toolchain *toolchain, bool is_cxx,
                           struct object_file *object, struct toolchain_output *output,
                           pram_error *error)
{
    const char *file = object->name;
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s/anonpram-XXXXXX", temporary_folder());
    if (!mkdtemp(folder))
        return REFUSE(error, "cannot compile '%s' in '%s': %s. Set TMPDIR to another folder", file,
                      temporary_folder(), strerror(errno));
    const struct janitor janitor = janitor_start(folder);
    struct build build = {toolchain, keep_text("%s%s", strchr("-@", file[0]) ? "./" : "", file),
                          &janitor, keep_text("%s/compiled.so", folder)};
    bool adds_standard = is_cxx && !toolchain_has_flag(toolchain, "-std=") &&
                         !toolchain_has_flag(toolchain, "--std");
    pram_status status =
        adds_standard ? compile_cxx(&build, output, error)
                      : compile(&build, is_cxx ? NULL : "-Werror=implicit-function-declaration",
                                output, error);
    if (status == PRAM_ERROR_PROGRAM)
        status =
            REFUSE(error, "the compiler '%s' could not compile '%s'; its messages%s are above",
                   toolchain->compiler.each[0], file, adds_standard ? " for " CXX_STANDARD : "");
    if (status == PRAM_OK)
        status = keep_in_memory(build.object, object, error);
    janitor_finish(&janitor);
    return status;
}
