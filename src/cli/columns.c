#include "cli/columns.h"

#include <math.h>
#include <string.h>

/* NOLINTBEGIN(misc-no-recursion): records nest, but only as deep as their tables do. */

typedef LIST_OF(char) any_list;

static size_t item_size(const struct column *column)
{
    static const size_t sizes[] = {sizeof(char *), sizeof(uint64_t), sizeof(int),
                                   sizeof(double), sizeof(bool),     sizeof(unsigned)};
    return column->type == VALUE_RECORD ? column->record->record_size : sizes[column->type];
}

static any_list list_at(const void *value)
{
    any_list list;
    memcpy(&list, value, sizeof list);
    return list;
}

static bool is_empty(const struct column *column, const void *value)
{
    if (column->is_list)
        return list_at(value).count == 0;
    switch (column->type) {
    case VALUE_TEXT:
        return !*(const char *const *)value;
    case VALUE_WHOLE:
        return *(const uint64_t *)value == 0;
    case VALUE_INDEX:
        return *(const int *)value < 0;
    case VALUE_REAL:
        return !isfinite(*(const double *)value);
    case VALUE_FLAG:
        return !*(const bool *)value;
    case VALUE_WORD:
        return *(const unsigned *)value == 0;
    default:
        return is_empty(column->record->each, (const char *)value + column->record->each->offset);
    }
}

static json_t *item_json(const struct column *column, const void *value)
{
    switch (column->type) {
    case VALUE_TEXT:
        return *(const char *const *)value ? json_text(*(const char *const *)value) : json_null();
    case VALUE_WHOLE:
        return json_integer((json_int_t) * (const uint64_t *)value);
    case VALUE_INDEX:
        return *(const int *)value < 0 ? json_null() : json_integer(*(const int *)value);
    case VALUE_REAL:
        return isfinite(*(const double *)value) ? json_real(*(const double *)value) : json_null();
    case VALUE_FLAG:
        return json_boolean(*(const bool *)value);
    case VALUE_WORD:
        return json_string(column->words[*(const unsigned *)value]);
    default:
        return record_json(column->record, value);
    }
}

static bool has_value(const struct column *column, const void *record)
{
    if (column->applies)
        return column->applies(record);
    return !(column->is_optional || column->is_nullable) ||
           !is_empty(column, (const char *)record + column->offset);
}

json_t *column_json(const struct column *column, const void *record)
{
    const char *value = (const char *)record + column->offset;
    if (!has_value(column, record))
        return column->is_nullable ? json_null() : NULL;
    if (!column->is_list)
        return item_json(column, value);
    json_t *items = json_array();
    for (size_t i = 0; i < list_at(value).count; i++)
        json_array_append_new(items,
                              item_json(column, list_at(value).each + i * item_size(column)));
    return items;
}

json_t *record_json(const struct columns *columns, const void *record)
{
    json_t *object = json_object();
    FOR_EACH (column, *columns) {
        json_t *value = column->key ? column_json(column, record) : NULL;
        if (value)
            json_object_set_new_nocheck(object, column->key, value);
    }
    return object;
}

json_t *records_json(const struct columns *columns, const void *records, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(
            array, record_json(columns, (const char *)records + i * columns->record_size));
    return array;
}

/* 3.0 is a whole number too, since some tools write 3 that way. Returns -1 for anything else. */
static json_int_t whole_of(const json_t *json)
{
    double real = json_real_value(json);
    if (json_is_real(json) && real >= 0 && real <= 0x1p53 && real == floor(real))
        return (json_int_t)real;
    return json_is_integer(json) ? json_integer_value(json) : -1;
}

/* Returns as record_read does. */
static const char *read_item(const struct column *column, const json_t *json, void *value)
{
    bool is_sound = false;
    if (column->type == VALUE_TEXT) {
        is_sound = json_is_string(json);
        *(const char **)value = is_sound ? json_string_value(json) : "";
    } else if (column->type == VALUE_WHOLE) {
        is_sound = whole_of(json) >= 0;
        *(uint64_t *)value = (uint64_t)whole_of(json);
    } else if (column->type == VALUE_INDEX) {
        is_sound = json_is_null(json) || (whole_of(json) >= 0 && whole_of(json) <= INT32_MAX);
        *(int *)value = (int)whole_of(json);
    } else if (column->type == VALUE_REAL) {
        is_sound =
            json_is_null(json) || (json_is_number(json) && fabs(json_number_value(json)) < 1e30);
        *(double *)value = json_is_null(json) ? NAN : json_number_value(json);
    } else if (column->type == VALUE_FLAG) {
        is_sound = json_is_boolean(json);
        *(bool *)value = json_is_true(json);
    } else if (column->type == VALUE_WORD) {
        for (unsigned i = 0; json_is_string(json) && !is_sound && column->words[i]; i++)
            if ((is_sound = strcmp(column->words[i], json_string_value(json)) == 0))
                *(unsigned *)value = i;
    } else if (json_is_object(json)) {
        return record_read(column->record, json, value);
    }
    return is_sound ? NULL : column->key;
}

static const char *read_list(const struct column *column, const json_t *json, void *value)
{
    if (!json_is_array(json))
        return column->key;
    any_list list = {allocate(json_array_size(json), item_size(column)), json_array_size(json)};
    memcpy(value, &list, sizeof list);
    const char *fault = NULL;
    for (size_t i = 0; !fault && i < list.count; i++)
        fault = read_item(column, json_array_get(json, i), list.each + i * item_size(column));
    return fault;
}

/* Text that is always written becomes "", so that nothing has to look out for NULL there. */
static void read_nothing(const struct column *column, void *value)
{
    bool may_lack = column->is_optional || column->is_nullable;
    if (column->is_list)
        return;
    if (column->type == VALUE_TEXT && !may_lack)
        *(const char **)value = "";
    if (column->type == VALUE_REAL && may_lack)
        *(double *)value = NAN;
    if (column->type == VALUE_INDEX)
        *(int *)value = -1;
    if (column->type == VALUE_RECORD && !may_lack)
        FOR_EACH (inner, *column->record)
            if (inner->key)
                read_nothing(inner, (char *)value + inner->offset);
}

/* A real number that was not known is written as null, which must not come back as 0. */
static const char *read_column(const struct column *column, const json_t *object, void *value)
{
    const json_t *json = json_object_get(object, column->key);
    if (!json && column->before && column->type == VALUE_TEXT) {
        *(const char **)value = column->before;
    } else if (!json && column->before) {
        *(bool *)value = strcmp(column->before, "true") == 0;
    } else if (!json || (json_is_null(json) && (column->type != VALUE_REAL || column->is_list))) {
        read_nothing(column, value);
    } else {
        return (column->is_list ? read_list : read_item)(column, json, value);
    }
    return NULL;
}

const char *record_read(const struct columns *columns, const json_t *object, void *record)
{
    const char *fault = NULL;
    FOR_EACH (column, *columns)
        if (column->key && !fault)
            fault = read_column(column, object, (char *)record + column->offset);
    /* Only now can `applies` look at the record. */
    FOR_EACH (column, *columns) {
        const json_t *json =
            column->is_required ? json_object_get(object, column->key) : json_true();
        if (!fault && (!json || (json_is_null(json) && !column->is_nullable)) &&
            (!column->applies || column->applies(record)))
            fault = column->key;
    }
    return fault;
}

void record_free_lists(const struct columns *columns, void *record)
{
    FOR_EACH (column, *columns) {
        char *value = (char *)record + column->offset;
        any_list items = column->is_list ? list_at(value) : (any_list){value, 1};
        for (size_t i = 0; column->record && i < items.count; i++)
            record_free_lists(column->record, items.each + i * item_size(column));
        if (column->is_list) {
            /* The analyzer forgets that a list's items never lie in the record itself. */
            free(items.each); /* NOLINT(clang-analyzer-unix.Malloc) */
            memset(value, 0, sizeof items);
        }
    }
}

/* NOLINTEND(misc-no-recursion) */

/* With no record, it adds the keys. */
void record_add_csv(struct buffer *into, const struct columns *columns, const void *record,
                    const char *omitted)
{
    bool is_first = true;
    FOR_EACH (column, *columns) {
        if (!column->key || column->is_json_only || (omitted && strcmp(column->key, omitted) == 0))
            continue;
        json_t *value = record ? column_json(column, record) : json_string(column->key);
        buffer_add(into, ",", !is_first);
        buffer_add_csv_field(into, value);
        json_decref(value);
        is_first = false;
    }
    buffer_add(into, "\r\n", 2);
}

void columns_add_csv_heading(struct buffer *into, const struct columns *columns,
                             const char *omitted)
{
    record_add_csv(into, columns, NULL, omitted);
}

void records_add_csv(struct buffer *into, const struct columns *columns, const void *records,
                     size_t count)
{
    columns_add_csv_heading(into, columns, NULL);
    for (size_t i = 0; i < count; i++)
        record_add_csv(into, columns, (const char *)records + i * columns->record_size, NULL);
}

static void add_cells(struct buffer *cells, const struct column *column, const void *record)
{
    if (!has_value(column, record)) {
        for (const char *at = column->heading; (at = strchr(at, '\t')); at++)
            buffer_print(cells, "\t");
        return;
    }
    json_t *value = column->show ? NULL : column_json(column, record);
    if (column->show)
        column->show(cells, record);
    else if (json_is_string(value))
        add_printable(cells, json_string_value(value));
    else if (json_is_boolean(value))
        buffer_print(cells, "%s", json_is_true(value) ? "yes" : "no");
    else if (column->format)
        buffer_print(cells, "%s", column->format(json_number_value(value)).text);
    else if (!json_is_null(value))
        buffer_print(cells, json_is_real(value) ? "%g" : "%.0f", json_number_value(value));
    json_decref(value);
}

void records_add_table(struct buffer *into, const struct columns *columns, const void *records,
                       size_t count, bool (*is_apart)(const void *a, const void *b),
                       struct style style)
{
    const char *first = records;
    const size_t size = columns->record_size;
    struct buffer cells = {0};
    LIST_OF(const struct column *) shown = {0};
    FOR_EACH (column, *columns) {
        bool is_used = false;
        for (size_t i = 0; column->heading && !is_used && i < count; i++)
            is_used = has_value(column, first + i * size);
        if (is_used) {
            buffer_print(&cells, "%s%s", shown.count ? "\t" : "", column->heading);
            LIST_ADD(shown, column);
        }
    }
    for (size_t i = 0; i < count; i++) {
        bool has_gap = i > 0 && is_apart && is_apart(first + (i - 1) * size, first + i * size);
        buffer_print(&cells, has_gap ? "\n\n" : "\n");
        FOR_EACH (column, shown) {
            buffer_add(&cells, "\t", column > shown.each);
            add_cells(&cells, *column, first + i * size);
        }
    }
    buffer_print(&cells, "\n");
    if (count > 0)
        table_render(into, cells.text, style);
    buffer_free(&cells);
    free(shown.each);
}
