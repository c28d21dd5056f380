#include "cli/terminal.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    USUAL_WIDTH = 80,
    LEAST_WIDTH = 40,
    COMMAND_INDENT = 4
};

struct style terminal_style(int descriptor)
{
    if (!isatty(descriptor))
        return (struct style){0};
    const char *kind = getenv("TERM");
    const char *refusal = getenv("NO_COLOR");
    bool has_cursor = !(kind && strcmp(kind, "dumb") == 0);
    struct winsize window = {0};
    ioctl(descriptor, TIOCGWINSZ, &window);
    size_t width = window.ws_col ? window.ws_col : USUAL_WIDTH;
    return (struct style){has_cursor && !(refusal && *refusal), has_cursor,
                          width < LEAST_WIDTH ? LEAST_WIDTH : width, .is_document = false};
}

/* The bytes at the start of the line that fill that many columns. */
static size_t bytes_that_fit(const char *line, size_t length, size_t columns)
{
    size_t at = 0;
    for (; at < length; at++) {
        if (line[at] == '\033')
            at += strcspn(line + at, "m\n");
        else if ((line[at] & 0xc0) != 0x80 && columns-- == 0)
            return at;
    }
    return length;
}

static size_t find_indent(const char *line, size_t width)
{
    size_t indent = 0;
    for (size_t at = 2; at <= width / 2; at++)
        if (line[at - 2] == ' ' && line[at - 1] == ' ' && line[at] != ' ')
            indent = at;
    return indent;
}

void terminal_wrap(const char *text, size_t width,
                   void (*add)(const char *piece, size_t length, void *context), void *context)
{
    for (size_t indent = 0; *text;) {
        size_t length = strcspn(text, "\n");
        /* A command that is set out to be pasted must stay one line. */
        const bool is_command = indent == 0 && strspn(text, " ") == COMMAND_INDENT &&
                                isalpha((unsigned char)text[COMMAND_INDENT]);
        size_t fitting =
            width && !is_command ? bytes_that_fit(text, length, width - indent) : length;
        if (fitting == length) {
            length += text[length] == '\n';
            add(text, length, context);
            text += length;
            indent = 0;
            continue;
        }
        size_t end = fitting;
        while (end > 0 && text[end] != ' ')
            end--;
        end = end > strspn(text, " ") ? end : fitting;
        indent = indent ? indent : find_indent(text, width);
        add(text, end, context);
        add("\n", 1, context);
        for (size_t i = 0; i < indent; i++)
            add(" ", 1, context);
        text += end + strspn(text + end, " ");
    }
}
