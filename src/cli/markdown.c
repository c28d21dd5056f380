/* A document as GitHub's Markdown. */
#include "cli/document.h"

#include "library/internal.h"

#include <ctype.h>
#include <string.h>

enum {
    LONGEST_WORD = 1024
};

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

static void add_table(struct buffer *into, const struct document_table *table)
{
    for (size_t row = 0; row < table->rows; row++) {
        for (size_t column = 0; column < table->columns; column++) {
            const char *cell = table->cells[row * table->columns + column];
            buffer_print(into, "| ");
            add_escaped(into, cell, strlen(cell));
            buffer_print(into, " ");
        }
        buffer_print(into, "|\n");
        for (size_t column = 0; row == 0 && column < table->columns; column++)
            buffer_print(into, "|%s%s", table->is_right[column] ? "--:" : "---",
                         column + 1 == table->columns ? "|\n" : "");
    }
    buffer_print(into, "\n");
}

/* It is indented, since a fence could be closed by what is inside it. */
static void add_drawn_line(struct buffer *into, const char *line, bool is_last)
{
    buffer_print(into, "    %s\n%s", line, is_last ? "\n" : "");
}

/* Its first letters must not make it a heading or a list. */
static void add_paragraph(struct buffer *into, const char *line)
{
    const size_t indent = strspn(line, " ");
    const size_t digits = strspn(line + indent, "0123456789");
    const char *rest = line + indent + digits;
    buffer_print(into, "%s%.*s%s", indent ? "- " : "", (int)digits, line + indent,
                 *rest && strchr(digits ? ".)" : "#+-=", *rest) ? "\\" : "");
    add_escaped(into, rest, strlen(rest));
    buffer_print(into, "\n\n");
}

const struct markup markdown_markup = {add_paragraph, add_drawn_line, add_table};
