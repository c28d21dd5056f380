#include "base/shell.h"

#include <string.h>

void shell_add_word(struct buffer *into, const char *word)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./+-,:";
    const char *quote = !*word || word[strspn(word, plain)] ? "'" : "";
    buffer_print(into, "%s", quote);
    for (; *word; word++)
        buffer_add(into, *word == '\'' ? "'\\''" : word, *word == '\'' ? 4 : 1);
    buffer_print(into, "%s", quote);
}

void shell_add_variable(struct buffer *into, const char *name)
{
    const char *value = getenv(name);
    if (!value || !*value)
        return;
    buffer_print(into, "%s=", name);
    shell_add_word(into, value);
    buffer_print(into, " ");
}
