#include "cli/table.h"

#include "cli/document.h"

#include <string.h>

enum {
    MOST_COLUMNS = 300,
    GAP = 2
};

struct track {
    size_t width;
    bool is_right;
    bool is_key;
    bool is_secondary;
    bool follows;
    size_t panel;
};

static size_t cell_length(const char *cell)
{
    return strcspn(cell, "\t\n");
}

static size_t measure(const char *rows, struct track *columns)
{
    size_t count = 0;
    bool is_heading = true;
    for (size_t at = 0; *rows;) {
        struct track *column = &columns[at];
        for (; is_heading && *rows && strchr(">!~+", *rows); rows++) {
            column->is_right |= *rows == '>';
            column->is_key |= *rows == '!';
            column->is_secondary |= *rows == '~';
            column->follows |= *rows == '+';
        }
        column->width = max_u64(column->width, cell_length(rows));
        count = max_u64(count, at + 1);
        rows += cell_length(rows);
        at = *rows == '\t' ? min_u64(at + 1, MOST_COLUMNS - 1) : 0;
        is_heading &= at > 0;
        rows += *rows != '\0';
    }
    return count;
}

/* Returns how many panels it takes. */
static size_t assign_panels(struct track *columns, size_t count, size_t width)
{
    size_t keys = 0;
    for (size_t i = 0; i < count; i++)
        keys += columns[i].is_key ? columns[i].width + GAP : 0;
    size_t panel = 0;
    size_t used = keys;
    for (int secondary = 0; width && secondary < 2; secondary++) {
        for (size_t first = 0, end; first < count; first = end) {
            size_t needed = columns[first].width + GAP;
            for (end = first + 1; end < count && columns[end].follows; end++)
                needed += columns[end].width + GAP;
            if (columns[first].is_key || columns[first].is_secondary != secondary)
                continue;
            if (used > keys && used + needed > width + GAP) {
                panel++;
                used = keys;
            }
            used += needed;
            for (size_t i = first; i < end; i++)
                columns[i].panel = panel;
        }
    }
    return panel + 1;
}

/* Returns where the next row begins. After the first panel, a row of keys alone is left out. */
static const char *draw_row(struct buffer *into, const char *row, const struct track *columns,
                            size_t panel, bool is_heading, struct style style)
{
    const size_t start = into->length;
    bool is_wanted = panel == 0 || *row == '\n';
    bool is_bold = is_heading && style.has_colour;
    buffer_print(into, "%s", is_bold ? "\033[1m" : "");
    for (size_t at = 0;; at = min_u64(at + 1, MOST_COLUMNS - 1), row++) {
        const struct track *column = &columns[at];
        row += is_heading ? strspn(row, ">!~+") : 0;
        if (column->is_key || column->panel == panel) {
            buffer_print(into, "%*.*s%*s", (column->is_right ? 1 : -1) * (int)column->width,
                         (int)cell_length(row), row, GAP, "");
            is_wanted |= !column->is_key && cell_length(row) > 0;
        }
        row += cell_length(row);
        if (*row != '\t')
            break;
    }
    while (into->length > start && (!is_wanted || into->text[into->length - 1] == ' '))
        into->length--;
    buffer_print(into, "%s%s", is_bold ? "\033[0m" : "", is_wanted ? "\n" : "");
    return row + (*row != '\0');
}

void table_render(struct buffer *into, const char *rows, struct style style)
{
    if (style.is_document) {
        document_add_table(into, rows);
        return;
    }
    struct track columns[MOST_COLUMNS] = {{0}};
    size_t panels = assign_panels(columns, measure(rows, columns), style.width);
    for (size_t panel = 0; panel < panels; panel++) {
        buffer_print(into, "%s", panel > 0 ? "\n" : "");
        for (const char *row = rows; *row;)
            row = draw_row(into, row, columns, panel, row == rows, style);
    }
}

void add_printable(struct buffer *into, const char *text)
{
    size_t start = into->length;
    buffer_print(into, "%s", text);
    text_make_printable(into->text + start);
}

void add_line(struct buffer *into, const char *format, ...)
{
    size_t start = into->length;
    va_list arguments;
    va_start(arguments, format);
    buffer_print_list(into, format, arguments);
    va_end(arguments);
    text_make_printable(into->text + start);
    buffer_add(into, "\n", 1);
}
