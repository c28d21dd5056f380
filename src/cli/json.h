/* Writing JSON and CSV. */
#ifndef CLI_JSON_H
#define CLI_JSON_H

#include "base/buffer.h"

#include <jansson.h>

/* Makes Jansson allocate as the rest of the command does. */
void json_init(void);

/* A JSON string of any bytes: if they are not UTF-8, those beyond ASCII become '?'. */
json_t *json_text(const char *text);

/* Reals get 15 digits, so 0.1 is written as it was typed. */
void buffer_add_json(struct buffer *buffer, const json_t *value);

/* "key": value, with a line for each object of an array. */
void buffer_add_member(struct buffer *buffer, const char *key, const json_t *value);

/* A whole file, of such members. It frees the document. */
void buffer_add_document(struct buffer *buffer, json_t *document);

/* One field of an RFC 4180 record. Text stays text, even where it looks like a formula. */
void buffer_add_csv_field(struct buffer *buffer, const json_t *value);

#endif
