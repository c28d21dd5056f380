#include "base/shell.h"

#include "library/internal.h"

#include <string.h>

static void add_quoted(struct buffer *into, const char *text, size_t length)
{
    buffer_print(into, "'");
    for (size_t i = 0; i < length; i++)
        buffer_add(into, text[i] == '\'' ? "'\\''" : &text[i], text[i] == '\'' ? 4 : 1);
    buffer_print(into, "'");
}

/*
 * Bytes that cannot be shown come from printf, which every shell has. A shell drops the newlines
 * that end such output, so those that end a word are the third character of its usual IFS.
 */
static void add_by_printf(struct buffer *into, const char *bytes, size_t length)
{
    size_t printed = length;
    while (printed > 0 && bytes[printed - 1] == '\n')
        printed--;
    for (size_t i = 0; i < printed; i++)
        buffer_print(into, "%s\\%03o%s", i == 0 ? "\"$(printf '" : "", (unsigned char)bytes[i],
                     i + 1 == printed ? "')\"" : "");
    for (size_t i = printed; i < length; i++)
        buffer_print(into, "\"${IFS#??}\"");
}

void shell_add_word(struct buffer *into, const char *word)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./+-,:";
    if (!word[strspn(word, plain)]) {
        buffer_print(into, "%s", *word ? word : "''");
        return;
    }
    struct buffer shown = {0};
    buffer_print(&shown, "%s", word);
    text_make_printable(shown.text);
    for (size_t start = 0, end = 0; word[start]; start = end) {
        while (word[end] && shown.text[end] == word[end])
            end++;
        if (end > start) {
            add_quoted(into, word + start, end - start);
            continue;
        }
        /* The run goes on past a newline, and never ends within a letter of several bytes. */
        end++;
        while (word[end] && (shown.text[end] != word[end] || word[end - 1] == '\n' ||
                             (word[end] & 0xc0) == 0x80))
            end++;
        add_by_printf(into, word + start, end - start);
    }
    buffer_free(&shown);
}

bool shell_has_own_command(const char *name)
{
    static const char own[] =
        " . : [ [[ alias bg break case cd command continue coproc do done echo elif else enable "
        "esac "
        "eval exec exit export false fg fi for function hash help if in jobs kill let local printf "
        "pwd read return select set shift source test then time times trap true type ulimit umask "
        "unset until wait while ";
    return !strchr(name, ' ') && strstr(own, keep_text(" %s ", name));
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
