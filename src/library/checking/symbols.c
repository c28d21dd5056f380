#include "checking/symbols.h"

#include "support/basics.h"

#include <stdio.h>
#include <string.h>

struct span {
    const char *text;
    size_t length;
};

static bool begins_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

/* Compilers add suffixes such as ".0" and ".lto_priv.1". */
static size_t length_without_suffix(const char *symbol)
{
    return strcspn(symbol, ".");
}

/* Reads a length and that many letters, as in "5count". It is empty if there is none. */
static struct span take_identifier(const char **at)
{
    const char *text = *at;
    size_t length = 0;
    for (; is_digit(*text) && length < SIZE_MAX / 16; text++)
        length = 10 * length + (size_t)(*text - '0');
    if (length == 0 || strnlen(text, length) < length)
        return (struct span){"", 0};
    *at = text + length;
    return (struct span){text, length};
}

/* Reads scopes and a name, and returns the name. L marks a static one, and B an ABI tag. */
static struct span take_qualified_name(const char **at)
{
    struct span last = {"", 0};
    for (;;) {
        const char *next = *at + (**at == 'L' || **at == 'B');
        struct span identifier = take_identifier(&next);
        if (identifier.length == 0)
            return last;
        if (**at != 'B')
            last = identifier;
        *at = next;
    }
}

/*
 * The variable's name comes last, after the E that closes its function or its class's template
 * arguments. Only a closing E, or a number that tells namesakes apart, may follow it. If no name
 * stands so, the variable's is the first, and any template arguments after it are its own.
 */
static struct span find_cxx_name(const char *symbol)
{
    const char *start = symbol + (begins_with(symbol, "_ZGR") ? strlen("_ZGR") : strlen("_Z"));
    const char *end = symbol + length_without_suffix(symbol);
    const bool is_nested = *start == 'N';
    const char *first_end = start + is_nested;
    const struct span first = take_qualified_name(&first_end);
    for (const char *at = first_end; at < end; at++) {
        if (*at != 'E')
            continue;
        const char *rest = at + 1;
        struct span name = take_qualified_name(&rest);
        if (name.length == 0 || (is_nested && *rest++ != 'E'))
            continue;
        if (rest + strspn(rest, "_0123456789") == end)
            return name;
    }
    return first;
}

void symbol_source_name(const char *symbol, char *name, size_t size)
{
    struct span found;
    if (begins_with(symbol, "_Z")) {
        found = find_cxx_name(symbol);
    } else {
        /* gcc calls a function's own "count.0", and clang "function.count". */
        const char *dot = strchr(symbol, '.');
        bool is_clangs = dot && !is_digit(dot[1]) && !begins_with(dot, ".lto_priv.") &&
                         !begins_with(dot, ".llvm.");
        found.text = is_clangs ? dot + 1 : symbol;
        found.length = length_without_suffix(found.text);
    }
    snprintf(name, size, "%.*s", (int)min_u64(found.length, size), found.text);
}

/* clang links a sanitizer's runtime into the program, from files such as "asan_thread.cpp.o". */
static bool is_sanitizers_file(const char *file)
{
    static const char *const prefixes[] = {"asan_", "lsan_", "tsan_", "ubsan_", "sanitizer_"};
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        if (begins_with(file, prefixes[i]) && strstr(file, ".o"))
            return true;
    return false;
}

bool symbol_is_users(const char *symbol, const char *source_file)
{
    /* A symbol with a version is the program's copy of a shared library's variable. */
    if (begins_with(symbol, "__") || strchr(symbol, '@') || symbol_is_guard(symbol) ||
        is_sanitizers_file(source_file))
        return false;
    if (!begins_with(symbol, "_Z"))
        return true;
    /* St is namespace std, and names that begin with two underscores are the implementation's. */
    const char *outermost = symbol + strlen("_Z");
    outermost += strspn(outermost, "ZNKL");
    return !begins_with(outermost, "St") && !begins_with(take_identifier(&outermost).text, "__");
}

bool symbol_is_guard(const char *symbol)
{
    return begins_with(symbol, "_ZGV");
}

/* The variable _Zx has the guard _ZGVx. So has _ZGRx_, a temporary that it holds a reference to. */
bool symbol_guards(const char *guard, const char *variable)
{
    const char *guarded = guard + strlen("_ZGV");
    const size_t length = length_without_suffix(guarded);
    if (begins_with(variable, "_ZGR"))
        return strncmp(variable + strlen("_ZGR"), guarded, length) == 0;
    return begins_with(variable, "_Z") &&
           length_without_suffix(variable) == strlen("_Z") + length &&
           strncmp(variable + strlen("_Z"), guarded, length) == 0;
}
