#include "cli/document.h"

#include "base/allocate.h"

#include <string.h>

/* These begin a marked line. Users' text has been made printable, so it has none of them. */
enum {
    DRAWN = 1,
    HEADINGS,
    ROW
};

static void add_marked(struct buffer *into, const char *lines, int first_mark, int mark)
{
    buffer_print(into, "\n");
    for (const char *line = lines; *line;) {
        const size_t length = strcspn(line, "\n");
        if (length > 0 || mark == DRAWN)
            buffer_print(into, "%c%.*s\n", line == lines ? first_mark : mark, (int)length, line);
        line += length + (line[length] == '\n');
    }
}

void document_add_table(struct buffer *into, const char *rows)
{
    add_marked(into, rows, HEADINGS, ROW);
}

void document_add_drawing(struct buffer *into, const char *lines)
{
    add_marked(into, lines, DRAWN, DRAWN);
}

/* Takes the table's further lines from `rest`. */
static void finish_table(struct buffer *into, char *headings, char **rest,
                         const struct markup *markup)
{
    text_list cells = {0};
    LIST_OF(bool) alignments = {0};
    for (const char *heading; (heading = strsep(&headings, "\t"));) {
        const size_t marks = strspn(heading, ">!~+");
        LIST_ADD(alignments, memchr(heading, '>', marks) != NULL);
        LIST_ADD(cells, heading + marks);
    }
    size_t rows = 1;
    for (; *rest && **rest == ROW; rows++) {
        char *row = strsep(rest, "\n") + 1;
        for (size_t i = 0; i < alignments.count; i++)
            LIST_ADD(cells, row ? strsep(&row, "\t") : "");
    }
    markup->add_table(
        into, &(struct document_table){alignments.count, rows, cells.each, alignments.each});
    free(cells.each);
    free(alignments.each);
}

void document_finish(struct buffer *text, const struct markup *markup)
{
    struct buffer made = {0};
    text->text[text->length] = '\0';
    for (char *rest = text->text, *line; (line = strsep(&rest, "\n"));) {
        if (*line == HEADINGS)
            finish_table(&made, line + 1, &rest, markup);
        else if (*line == DRAWN)
            markup->add_drawn_line(&made, line + 1, !rest || *rest != DRAWN);
        else if (line[strspn(line, " ")])
            markup->add_paragraph(&made, line);
    }
    buffer_free(text);
    *text = made;
}
