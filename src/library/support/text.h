/*
 * These functions read and clean what users type: whole numbers, words from a fixed set, and text.
 */
#ifndef SUPPORT_TEXT_H
#define SUPPORT_TEXT_H

#include <anonpram/status.h>
#include <stdbool.h>
#include <stdint.h>

/* Reads decimal digits and moves past them. False if there are none, or they overflow. */
bool text_take_number(const char **cursor, uint64_t *number);

/* Ignores the case of ASCII letters, in every locale. */
bool text_same_word(const char *a, const char *b);

/* The one of the NULL-ended `words` that `text` is a near miss of, or NULL. */
const char *text_nearest_word(const char *text, const char *const *words);

/* Finds `text` among the NULL-ended `words`. The error suggests the nearest, or lists them all. */
pram_status text_choose(const char *what, const char *text, const char *const *words,
                        unsigned *choice, pram_error *error);

/* Turns control characters, and bytes that are not UTF-8, into '?'. */
void text_make_printable(char *text);

#endif
