/*
 * A document as LaTeX, for \input. Each table is a booktabs tabular. All other lines are comments,
 * from which an author can make a caption.
 */
#include "cli/document.h"

#include <string.h>

/* NULL for a letter that stands for itself. */
static const char *escape(const char *at)
{
    static const char *const escapes[] = {
        ['\\'] = "\\textbackslash{}",
        ['{'] = "\\{",
        ['}'] = "\\}",
        ['$'] = "\\$",
        ['&'] = "\\&",
        ['#'] = "\\#",
        ['%'] = "\\%",
        ['_'] = "\\_",
        ['^'] = "\\textasciicircum{}",
        ['~'] = "\\textasciitilde{}",
        ['<'] = "\\textless{}",
        ['>'] = "\\textgreater{}",
        ['|'] = "\\textbar{}",
        ['"'] = "\\texttt{\\char34}",
        ['`'] = "\\texttt{\\char18}",
        /* After the end of a row, these two would be taken for its options. */
        ['['] = "{[}",
        ['*'] = "{*}"};
    const unsigned char letter = (unsigned char)*at;
    /* A font would join two of these into one sign. */
    if (at[1] == *at && strchr("-',", *at))
        return keep_text("%c{}", *at);
    return letter < sizeof escapes / sizeof *escapes ? escapes[letter] : NULL;
}

/* pdflatex stops at a letter that its fonts lack, so beyond Western ones it gets the code point. */
static size_t add_wide_letter(struct buffer *into, const unsigned char *at)
{
    const size_t length = *at >= 0xf0 ? 4 : *at >= 0xe0 ? 3 : 2;
    unsigned point = *at & (0x7fU >> length);
    size_t taken = 1;
    for (; taken < length && (at[taken] & 0xc0) == 0x80; taken++)
        point = point << 6 | (at[taken] & 0x3fU);
    const bool is_eth_or_thorn = (point | 0x20) == 0xf0 || (point | 0x20) == 0xfe;
    if (point >= 0xc0 && point <= 0xff && !is_eth_or_thorn && taken == length)
        buffer_add(into, (const char *)at, taken);
    else if (point == 0x3b2)
        buffer_print(into, "$\\beta$");
    else
        buffer_print(into, "{[}U+%04X]", point);
    return taken;
}

static void add_escaped(struct buffer *into, const char *text)
{
    while (*text) {
        if ((unsigned char)*text >= 0x80) {
            text += add_wide_letter(into, (const unsigned char *)text);
            continue;
        }
        const char *escaped = escape(text);
        buffer_add(into, escaped ? escaped : text, escaped ? strlen(escaped) : 1);
        text++;
    }
}

/* Headings are our own words, in which two Greek letters are spelt out. */
static void add_heading(struct buffer *into, const char *heading)
{
    const char *micro = strstr(heading, "(us)");
    if (strcmp(heading, "beta") == 0) {
        buffer_print(into, "$\\beta$");
    } else if (micro) {
        add_escaped(into, keep_text("%.*s", (int)(micro - heading), heading));
        buffer_print(into, "($\\mu$s)");
    } else {
        add_escaped(into, heading);
    }
}

static void add_table(struct buffer *into, const struct document_table *table)
{
    buffer_print(into, "\\begin{tabular}{");
    for (size_t column = 0; column < table->columns; column++)
        buffer_print(into, table->is_right[column] ? "r" : "l");
    buffer_print(into, "}\n\\toprule\n");
    for (size_t row = 0; row < table->rows; row++) {
        for (size_t column = 0; column < table->columns; column++) {
            buffer_print(into, "%s", column > 0 ? " & " : "");
            (row == 0 ? add_heading : add_escaped)(into,
                                                   table->cells[row * table->columns + column]);
        }
        buffer_print(into, " \\\\\n%s", row == 0 ? "\\midrule\n" : "");
    }
    buffer_print(into, "\\bottomrule\n\\end{tabular}\n\n");
}

static void add_comment(struct buffer *into, const char *line)
{
    buffer_print(into, "%% ");
    add_escaped(into, line);
    buffer_print(into, "\n");
}

static void add_drawn_line(struct buffer *into, const char *line, bool is_last)
{
    (void)is_last;
    add_comment(into, line);
}

const struct markup latex_markup = {add_comment, add_drawn_line, add_table};
