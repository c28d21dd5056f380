#include "subprocess/fingerprint.h"

#include "subprocess/compiler.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <regex.h>
#include <sha2.h>
#include <string.h>
#include <unistd.h>

static bool matches(const char *pattern, const char *text)
{
    return fnmatch(pattern, text, FNM_EXTMATCH) == 0;
}

static void add_file(struct buffer *into, const char *path, const char *own_hash)
{
    char hash[SHA256_DIGEST_STRING_LENGTH];
    struct stat about;
    if (!matches("/@(usr/include|usr/lib*|lib*)/*", path) && stat(path, &about) == 0 &&
        S_ISREG(about.st_mode) && SHA256File(path, hash) && strcmp(hash, own_hash) != 0)
        buffer_print(into, "%s\n", hash);
}

/* Takes the next name from rules for make. False at their end. */
static bool take_name(const char **rules, struct buffer *name)
{
    name->length = 0;
    while (**rules) {
        bool is_escaped = strchr("\\$", **rules) && (*rules)[1];
        const char *letter = (*rules += 1 + is_escaped) - 1;
        if (*letter != '\n' && (*letter != ' ' || is_escaped))
            buffer_add(name, letter, 1);
        else if (name->length > 0)
            break;
    }
    return name->length > 0;
}

/* The value of a flag such as -L, which is attached or is the next word. NULL for another flag. */
static const char *value_of(const char *flag, text_list words, size_t at)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): no word is NULL */
    if (strncmp(words.each[at], flag, strlen(flag)) != 0)
        return NULL;
    const char *attached = words.each[at] + strlen(flag);
    return *attached || at + 1 == words.count ? attached : words.each[at + 1];
}

static void add_archive(struct buffer *into, text_list words, const char *library)
{
    const char *file = *library == ':' ? library + 1 : keep_text("lib%s.a", library);
    for (size_t i = 0; i < words.count; i++) {
        const char *folder = value_of("-L", words, i);
        if (folder)
            add_file(into, keep_text("%s/%s", folder, file), "");
    }
    for (const char *folders = getenv("LIBRARY_PATH"); folders && *folders;) {
        int length = (int)strcspn(folders, ":");
        add_file(into, keep_text("%.*s/%s", length, folders, file), "");
        folders += length + (folders[length] == ':');
    }
}

static void add_flags(struct buffer *into, text_list words)
{
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words.each[i];
        const char *library = value_of("-l", words, i);
        if (matches("?(-Wp,)-[DU]*", word) || (i > 0 && matches("-[DU]", words.each[i - 1])))
            buffer_print(into, "%s\n", word);
        else if (matches("@(@*|*.@(o|a|s))", word))
            add_file(into, word + (*word == '@'), "");
        else if (library)
            add_archive(into, words, library);
    }
}

void fingerprint_add_build(struct buffer *into, const struct toolchain *toolchain,
                           const char *rules, const char *own_hash)
{
    add_flags(into, toolchain->compiler);
    add_flags(into, toolchain->flags);
    const char *ours = keep_text("%s/anonpram/", compiler_our_headers());
    struct buffer name = {0};
    while (rules && take_name(&rules, &name))
        if (strncmp(name.text, ours, strlen(ours)) != 0)
            add_file(into, name.text, own_hash);
    buffer_free(&name);
}

void fingerprint_add_library(struct buffer *into, const char *path)
{
    if (!matches("*/lib@(stdc++|c++*|gcc_s|gomp|omp|atomic|unwind|*san|anonpram).so*", path))
        add_file(into, path, "");
}

bool sources_may_read_beta(const struct toolchain *toolchain, const char *rules)
{
    regex_t member;
    if (!rules || regcomp(&member, "(->|\\.)[[:space:]]*beta([^_[:alnum:]]|$)",
                          REG_EXTENDED | REG_NOSUB) != 0)
        return true;
    bool may_read = false;
    FOR_EACH (word, toolchain->flags)
        may_read |= matches("@(-l!(m)|*.@(o|a|so)|-D*beta*)", *word);
    struct buffer name = {0};
    while (!may_read && take_name(&rules, &name)) {
        struct buffer text = {0};
        int descriptor = open(name.text, O_RDONLY | O_CLOEXEC);
        if (descriptor >= 0) {
            buffer_read(&text, descriptor);
            close(descriptor);
        }
        may_read = text.text && regexec(&member, text.text, 0, NULL, 0) == 0;
        buffer_free(&text);
    }
    buffer_free(&name);
    regfree(&member);
    return may_read;
}
