#include "cli/json.h"

#include "base/allocate.h"

#include <string.h>

static void *allocate_for_jansson(size_t size)
{
    return reallocate(NULL, 1, size);
}

void json_init(void)
{
    json_set_alloc_funcs(allocate_for_jansson, free);
}

json_t *json_text(const char *text)
{
    json_t *string = json_string(text);
    if (string)
        return string;
    char *ascii = copy_text(text);
    for (char *at = ascii; *at; at++)
        if ((unsigned char)*at > 127)
            *at = '?';
    string = json_string(ascii);
    free(ascii);
    return string;
}

static int add_dumped(const char *text, size_t length, void *buffer)
{
    buffer_add(buffer, text, length);
    return 0;
}

void buffer_add_json(struct buffer *buffer, const json_t *value)
{
    json_dump_callback(value, add_dumped, buffer, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
}

void buffer_add_member(struct buffer *buffer, const char *key, const json_t *value)
{
    buffer_print(buffer, "\"%s\": ", key);
    if (!json_is_object(json_array_get(value, 0))) {
        buffer_add_json(buffer, value);
        return;
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        buffer_print(buffer, "%s\n  ", i ? "," : "[");
        buffer_add_json(buffer, json_array_get(value, i));
    }
    buffer_print(buffer, "\n ]");
}

void buffer_add_document(struct buffer *buffer, json_t *document)
{
    const char *separator = "{";
    const char *key;
    const json_t *value;
    json_object_foreach (document, key, value) {
        buffer_print(buffer, "%s", separator);
        buffer_add_member(buffer, key, value);
        separator = ",\n ";
    }
    buffer_print(buffer, "}\n");
    json_decref(document);
}

static void add_csv_text(struct buffer *buffer, const char *text)
{
    bool quoted = text[strcspn(text, ",\"\r\n")] != '\0';
    buffer_add(buffer, "\"", quoted);
    /* A spreadsheet would run text that starts like a formula. */
    buffer_add(buffer, "'", text[0] && strchr("=+-@\t\r", text[0]));
    for (; *text; text++) {
        buffer_add(buffer, text, 1);
        buffer_add(buffer, "\"", *text == '"');
    }
    buffer_add(buffer, "\"", quoted);
}

void buffer_add_csv_field(struct buffer *buffer, const json_t *value)
{
    if (json_is_string(value)) {
        add_csv_text(buffer, json_string_value(value));
    } else if (json_is_real(value)) {
        buffer_print(buffer, "%.15g", json_real_value(value));
    } else if (json_is_array(value)) {
        for (size_t i = 0; i < json_array_size(value); i++)
            buffer_print(buffer, "%s%lld", i ? " " : "",
                         json_integer_value(json_array_get(value, i)));
    } else if (value && !json_is_null(value)) {
        buffer_add_json(buffer, value);
    }
}
