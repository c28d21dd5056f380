#include "subprocess/user_file.h"

#include "base/stop.h"
#include "subprocess/children.h"
#include "subprocess/compiler.h"
#include "subprocess/fingerprint.h"
#include "subprocess/hosting.h"

#include <errno.h>
#include <fnmatch.h>
#include <string.h>

enum {
    TEXTS = 8,
    TEXT_SIZE = 512
};

/* What the command and the describing subprocess share. */
struct description {
    bool has_descriptor;
    pram_error fault;
    pram_algorithm algorithm; /* its pointers mean nothing to the command, unless they are NULL */
    char texts[TEXTS][TEXT_SIZE];
    bool has_create;
    bool has_wait;
    pram_error interposition;
    char libraries_hash[SHA256_DIGEST_STRING_LENGTH];
    /* Each later request is a call of `estimate`. */
    pram_parameters given;
    uint64_t n;
    pram_cost cost;
};

static const char **text_of(pram_algorithm *algorithm, size_t index)
{
    pram_bounds *add = &algorithm->bounds;
    pram_bounds *twice = &algorithm->bounds_if_k_doubles;
    const char **texts[TEXTS] = {&algorithm->name, &algorithm->beta_why, &add->registers,
                                 &add->rounds,     &add->bits,           &twice->registers,
                                 &twice->rounds,   &twice->bits};
    return texts[index];
}

struct barrier_calls hosted_barrier(void)
{
    /* The second names are those of C++ without extern "C". */
    static const char *const names[][3] = {
        {"barrier_create", "barrier_wait", "barrier_destroy"},
        {"_Z14barrier_createj", "_Z12barrier_waitPvj", "_Z15barrier_destroyPv"}};
    const char *const *name = names[!hosted_symbol(names[0][0]) && !hosted_symbol(names[0][1])];
    struct barrier_calls calls;
    *(void **)&calls.create = hosted_symbol(name[0]);
    *(void **)&calls.wait = hosted_symbol(name[1]);
    *(void **)&calls.destroy = hosted_symbol(name[2]);
    return calls;
}

static void hash_text(const struct buffer *text, char hash[SHA256_DIGEST_STRING_LENGTH])
{
    SHA256Data((const uint8_t *)(text->text ? text->text : ""), text->length, hash);
}

static void hash_libraries(struct description *description)
{
    struct buffer hashes = {0};
    text_list paths = hosted_libraries();
    FOR_EACH (path, paths)
        fingerprint_add_library(&hashes, *path);
    if (hashes.text)
        hash_text(&hashes, description->libraries_hash);
    buffer_free(&hashes);
    free(paths.each);
}

static void describe(struct subprocess *self)
{
    struct description *description = (void *)self->board->shared;
    const pram_algorithm *algorithm = hosted_algorithm();
    description->has_descriptor = algorithm;
    if (algorithm && algorithm_check(algorithm, &description->fault) == PRAM_OK)
        description->algorithm = algorithm_copy(algorithm);
    for (size_t i = 0; i < TEXTS; i++)
        if (*text_of(&description->algorithm, i))
            snprintf(description->texts[i], TEXT_SIZE, "%s", *text_of(&description->algorithm, i));
    description->has_create = hosted_barrier().create;
    description->has_wait = hosted_barrier().wait;
    hash_libraries(description);
    hosted_find_interposition(&description->interposition);
    for (subprocess_answer(self); subprocess_await_request(self) && algorithm;
         subprocess_answer(self)) {
        board_set_activity(ACTIVITY_ESTIMATING);
        algorithm->estimate(&description->given, description->n, &description->cost);
    }
}

const struct subprocess_task describing_task = {"describe", describe};

static uint64_t run_in_no_command(pram_processor *self, const pram_parameters *given)
{
    (void)given;
    pram_fail(self, "a user's algorithm runs only in a worker process");
}

static pram_judgement judge_in_no_command(const uint64_t *outputs, uint64_t n)
{
    (void)outputs;
    (void)n;
    return PRAM_OUTPUTS_WRONG;
}

const struct user_file *user_file_of(const pram_algorithm *algorithm)
{
    return algorithm && algorithm->run == run_in_no_command ? (const void *)algorithm : NULL;
}

/* The library always passes the parameters that lie within a plan, which lead to the file. */
static void estimate_in_subprocess(const pram_parameters *given, uint64_t n, pram_cost *cost)
{
    const struct naming_plan *plan =
        (const void *)((const char *)given - offsetof(struct naming_plan, parameters));
    struct user_file *file = (struct user_file *)plan->algorithm;
    struct description *description = (void *)file->describer.board->shared;
    description->given = *given;
    description->n = n;
    description->cost = *cost;
    pram_error cause;
    /* After one failure there is no subprocess to ask. */
    pram_status status = stop_is_wanted()
                             ? PRAM_ERROR_CANCELLED
                             : subprocess_call(&file->describer, &describing_task, &cause);
    *cost = description->cost;
    if (status == PRAM_OK || status == PRAM_ERROR_CANCELLED)
        return;
    pram_error failure;
    error_describe(&failure, "the estimate of '%s' failed: %s", file->object.name, cause.message);
    stop_for_failure(&failure);
}

static void take_description(struct user_file *file, struct description *description)
{
    file->has_descriptor = description->has_descriptor;
    if (*description->fault.message)
        file->descriptor_fault = keep_text("%.511s", description->fault.message);
    /* A sanitizer replaces functions on purpose, and so does whoever preloads a library. */
    if (*description->interposition.message && !file->object.is_sanitized && !getenv("LD_PRELOAD"))
        file->interposition = keep_text("%.511s", description->interposition.message);
    if (!description->has_create || !description->has_wait)
        file->missing_function = description->has_create ? "barrier_wait" : "barrier_create";
    pram_algorithm *algorithm = &file->algorithm;
    *algorithm = description->algorithm;
    algorithm->size = sizeof *algorithm;
    algorithm->run = run_in_no_command;
    algorithm->judge = algorithm->judge ? judge_in_no_command : NULL;
    algorithm->estimate = algorithm->estimate ? estimate_in_subprocess : NULL;
    for (size_t i = 0; i < TEXTS; i++)
        if (*text_of(algorithm, i))
            *text_of(algorithm, i) = keep_text("%.*s", TEXT_SIZE, description->texts[i]);
}

static pram_status load_in_subprocess(struct user_file *file, struct buffer *fingerprint,
                                      pram_error *error)
{
    pram_error cause;
    subprocess_close(&file->describer);
    children_spare_present();
    struct description *description =
        subprocess_open(&file->describer, &file->object, sizeof *description, &cause);
    pram_status status = description ? subprocess_call(&file->describer, &describing_task, &cause)
                                     : PRAM_ERROR_RESOURCES;
    if (status != PRAM_OK)
        return FAIL(error, status, "cannot load '%s': %s", file->object.name, cause.message);
    take_description(file, description);
    if (*description->libraries_hash)
        buffer_print(fingerprint, "%.64s\n", description->libraries_hash);
    if (!file->algorithm.estimate)
        subprocess_close(&file->describer);
    return PRAM_OK;
}

/* The compiler's own copy of a library may lie where the loader does not look. */
static void preload(struct object_file *object, const struct toolchain *toolchain,
                    const char *library)
{
    const char *path = toolchain_ask(toolchain, keep_text("-print-file-name=%s", library));
    buffer_print(&object->preloads, "%s%s", object->preloads.length ? ":" : "",
                 path && *path == '/' ? path : library);
}

static pram_status load(struct user_file *file, const struct toolchain *toolchain, bool is_cxx,
                        struct buffer *fingerprint, pram_error *error)
{
    struct object_file *object = &file->object;
    text_list sanitizers = {0};
    pram_status status = object_file_examine(object, &sanitizers, error);
    file->build.compiler = object->compiler;
    /* A sanitizer's runtime must come before libc, whose functions it replaces. */
    FOR_EACH (library, sanitizers) {
        preload(object, toolchain, *library);
        const char *earlier = file->build.sanitizers;
        file->build.sanitizers = earlier ? keep_text("%s, %s", earlier, *library) : *library;
    }
    object->is_sanitized = sanitizers.count > 0;
    free(sanitizers.each);
    if (status != PRAM_OK)
        return status;
    status = load_in_subprocess(file, fingerprint, error);
    if (status != PRAM_ERROR_ARGUMENT || !is_cxx || !*file->describer.board->load_error.message)
        return status;
    /* A g++ that is newer than the system's needs its own libstdc++. */
    preload(object, toolchain, "libstdc++.so.6");
    return load_in_subprocess(file, fingerprint, error);
}

static bool has_extension(const char *name, const char *pattern)
{
    const char *dot = strrchr(name, '.');
    return dot && fnmatch(pattern, dot + 1, FNM_EXTMATCH) == 0;
}

#define CXX_EXTENSIONS "cc|cpp|cxx"
#define EXTENSIONS "@(c|so|" CXX_EXTENSIONS ")"

static user_file_list opened_files;

user_file_list user_files_opened(void)
{
    return opened_files;
}

bool is_named_like_code(const char *name)
{
    return has_extension(name, EXTENSIONS);
}

bool is_user_file(const char *operand)
{
    return is_named_like_code(operand) || strchr(operand, '/');
}

pram_status user_file_open(const char *name, struct user_file **opened, struct buffer *messages,
                           pram_error *error)
{
    struct user_file *file = *opened = allocate_for_good(sizeof *file);
    file->object = (struct object_file){.name = name, .descriptor = -1};
    struct stat about;
    if (!has_extension(name, EXTENSIONS))
        return REFUSE(error, "'%s' must end in .c, .cc, .cpp or .so", name);
    if (stat(name, &about) == 0 && !S_ISREG(about.st_mode))
        return REFUSE(error, "cannot read '%s': it is not a regular file", name);
    if (!SHA256File(name, file->sha256))
        return REFUSE(error, "cannot read '%s': %s", name, strerror(errno));

    const bool is_source = !has_extension(name, "so");
    const bool is_cxx = has_extension(name, "@(" CXX_EXTENSIONS ")");
    struct toolchain toolchain;
    struct toolchain_output output = {0};
    struct buffer fingerprint = {0};
    toolchain_read(&toolchain, is_cxx);
    file->build = (struct file_build){name, .variables = is_source ? toolchain.variables : NULL};
    file->slowing_flag = is_source ? toolchain_slowing_flag(&toolchain) : NULL;
    LIST_ADD(opened_files, file);
    pram_status status =
        is_source ? compiler_build(&toolchain, is_cxx, &file->object, &output, error) : PRAM_OK;
    if (status == PRAM_OK && is_source)
        fingerprint_add_build(&fingerprint, &toolchain, output.list.text, file->sha256);
    file->ignores_beta =
        status == PRAM_OK && is_source && !sources_may_read_beta(&toolchain, output.list.text);
    if (status == PRAM_OK)
        status = load(file, &toolchain, is_cxx, &fingerprint, error);
    if (is_source || fingerprint.text)
        hash_text(&fingerprint, file->build_sha256);
    *messages = output.messages;
    buffer_free(&output.list);
    buffer_free(&fingerprint);
    toolchain_free(&toolchain);
    return status;
}
