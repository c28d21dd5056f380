#include "cli/markdown.h"

#include "library/internal.h"

#include <ctype.h>
#include <string.h>

enum {
    LONGEST_WORD = 1024
};

/*
 * It begins a line that is Markdown already. Users' text has been made printable, so it has none.
 */
#define FINISHED "\001"

/*
 * GitHub makes links of addresses and of @names, and no backslash stops that. Returns the length
 * of such a word at the start of the text, or 0.
 */
static size_t measure_address(const char *text, size_t length)
{
    size_t end = 0;
    while (end < length && (isalnum((unsigned char)text[end]) || strchr(".+-_@:/", text[end])))
        end++;
    const bool is_address =
        memchr(text, '@', end) || memmem(text, end, "://", 3) || memmem(text, end, "www.", 4);
    while (is_address && end > 1 && strchr(".:", text[end - 1]))
        end--;
    return is_address ? end : 0;
}

/* A user's text must stay text: no emphasis, link, tag or new cell. */
static void add_escaped(struct buffer *into, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        const size_t address = measure_address(text + i, min_u64(length - i, LONGEST_WORD));
        if (address) {
            buffer_print(into, "`%.*s`", (int)address, text + i);
            i += address - 1;
            continue;
        }
        bool makes_a_link = i > 0 && text[i - 1] == ']' && strchr("([:", text[i]);
        buffer_add(into, "\\", strchr("\\`*_<>|&~$", text[i]) || makes_a_link);
        buffer_add(into, text + i, 1);
    }
}

/* Adds the cells of one line, and empty ones up to that many. Returns how many it had. */
static size_t add_row(struct buffer *into, const char *row, bool is_heading, size_t cells)
{
    size_t count = 0;
    buffer_print(into, FINISHED "|");
    for (const char *end = row + strcspn(row, "\n"); row <= end; row++, count++) {
        row += is_heading ? strspn(row, ">!~+") : 0;
        buffer_print(into, " ");
        add_escaped(into, row, strcspn(row, "\t\n"));
        buffer_print(into, " |");
        row += strcspn(row, "\t\n");
    }
    for (size_t i = count; i < cells; i++)
        buffer_print(into, "  |");
    buffer_print(into, "\n");
    return count;
}

void markdown_add_table(struct buffer *into, const char *rows)
{
    buffer_print(into, "\n");
    const size_t cells = add_row(into, rows, true, 0);
    buffer_print(into, FINISHED "|");
    for (size_t i = 0; i < cells; i++) {
        buffer_print(into, memchr(rows, '>', strspn(rows, ">!~+")) ? "--:|" : "---|");
        rows += strcspn(rows, "\t\n");
        rows += *rows != '\0';
    }
    buffer_print(into, "\n");
    while (*(rows += strspn(rows, "\n"))) {
        add_row(into, rows, false, cells);
        rows += strcspn(rows, "\n");
    }
}

void markdown_add_drawing(struct buffer *into, const char *lines)
{
    /* Indented, since a fence could be closed by what is inside it. */
    buffer_print(into, "\n");
    for (size_t length; *lines; lines += length + (lines[length] == '\n')) {
        length = strcspn(lines, "\n");
        buffer_print(into, FINISHED "    %.*s\n", (int)length, lines);
    }
}

/* Its first letters must not make it a heading or a list. */
static void add_paragraph(struct buffer *into, const char *line, size_t length)
{
    const size_t indent = strspn(line, " ");
    const size_t digits = strspn(line + indent, "0123456789");
    const char next = line[indent + digits];
    buffer_print(into, "%s%.*s%s", indent ? "- " : "", (int)digits, line + indent,
                 next && strchr(digits ? ".)" : "#+-=", next) ? "\\" : "");
    add_escaped(into, line + indent + digits, length - indent - digits);
    buffer_print(into, "\n\n");
}

void markdown_finish(struct buffer *text)
{
    struct buffer made = {0};
    for (const char *line = text->text; line < text->text + text->length;) {
        const size_t length = strcspn(line, "\n");
        const char *next = line + length + (line[length] == '\n');
        if (*line == *FINISHED)
            buffer_print(&made, "%.*s\n%s", (int)length - 1, line + 1,
                         *next == *FINISHED ? "" : "\n");
        else if (length > strspn(line, " "))
            add_paragraph(&made, line, length);
        line = next;
    }
    buffer_free(text);
    *text = made;
}
