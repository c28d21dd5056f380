/*
 * Results are structs. Each has one table of columns, from which it is written as JSON, as CSV or
 * as a table for people, and read back. A column takes its type from the member that it names, so
 * the two cannot disagree. To add one, add the member and a line to the table:
 *
 *     #define RECORD struct trial_row
 *     DEFINE_COLUMNS(trial_columns, ..., {COLUMN(rounds), .heading = ">rounds"});
 *     #undef RECORD
 */
#ifndef CLI_COLUMNS_H
#define CLI_COLUMNS_H

#include "base/allocate.h"
#include "cli/json.h"
#include "cli/table.h"

/* Each type has an empty value, which is given here. */
enum value_type {
    VALUE_TEXT,  /* const char *; NULL */
    VALUE_WHOLE, /* uint64_t; 0 */
    VALUE_INDEX, /* int; -1 */
    VALUE_REAL,  /* double; NaN */
    VALUE_FLAG,  /* bool; false */
    VALUE_WORD,  /* an enum, written as one of `words`; 0 */
    VALUE_RECORD /* a struct, with the columns in `record`; its first one empty */
};

struct column {
    const char *key; /* NULL for a column that only the table has */
    size_t offset;
    enum value_type type;
    bool is_list; /* a LIST_OF that type */
    const char *const *words;
    const struct columns *record;

    /* NULL, or false for the records that have no such value. They leave the key out. */
    bool (*applies)(const void *record);
    bool is_optional;   /* an empty value leaves the key out */
    bool is_nullable;   /* an empty value, or one that does not apply, is null */
    bool is_required;   /* a file without it is damaged */
    const char *before; /* of text or a flag: its value in the files of releases that lacked it */
    bool is_json_only;
    const char *compared_as; /* NULL, or what `compare` says differs when this does */

    /* NULL for none in the table. It has the marks of table_render, and a tab between two cells. */
    const char *heading;
    struct number_text (*format)(double value);            /* NULL, or it formats the number */
    void (*show)(struct buffer *cell, const void *record); /* NULL, or it writes the cells */
};

struct columns {
    size_t record_size;
    const struct column *each;
    size_t count;
};

/* clang-format off */
#define TYPE_OF(value) _Generic((value), const char *: VALUE_TEXT, uint64_t: VALUE_WHOLE, \
    int: VALUE_INDEX, double: VALUE_REAL, bool: VALUE_FLAG, unsigned: VALUE_WORD, \
    default: VALUE_RECORD)
/* clang-format on */

#define COLUMN_AS(key, member)                                                                     \
    key, offsetof(RECORD, member), TYPE_OF(((RECORD *)0)->member), .is_list = false
#define LIST_COLUMN_AS(key, member)                                                                \
    key, offsetof(RECORD, member), TYPE_OF(*((RECORD *)0)->member.each), .is_list = true
#define COLUMN(member) COLUMN_AS(#member, member)
#define LIST_COLUMN(member) LIST_COLUMN_AS(#member, member)
#define DEFINE_COLUMNS(name, ...)                                                                  \
    const struct columns name = {sizeof(RECORD), (const struct column[]){__VA_ARGS__},             \
                                 COUNT_OF(((const struct column[]){__VA_ARGS__}))}

/* These return new references. A column's value is NULL where its key is left out. */
json_t *column_json(const struct column *column, const void *record);
json_t *record_json(const struct columns *columns, const void *record);
json_t *records_json(const struct columns *columns, const void *records, size_t count);

/*
 * Fills a zeroed record, whose text then points into the object. Returns NULL, or the key that is
 * missing or malformed. Free its lists either way.
 */
const char *record_read(const struct columns *columns, const json_t *object, void *record);
void record_free_lists(const struct columns *columns, void *record);

/* The keys, and one record's values. `omitted` is NULL, or the key of a column to leave out. */
void columns_add_csv_heading(struct buffer *into, const struct columns *columns,
                             const char *omitted);
void record_add_csv(struct buffer *into, const struct columns *columns, const void *record,
                    const char *omitted);
void records_add_csv(struct buffer *into, const struct columns *columns, const void *records,
                     size_t count);

/*
 * The columns that have a heading and apply to some record. `is_apart` is NULL, or true for two
 * neighbours that get an empty line between them.
 */
void records_add_table(struct buffer *into, const struct columns *columns, const void *records,
                       size_t count, bool (*is_apart)(const void *a, const void *b),
                       struct style style);

#endif
