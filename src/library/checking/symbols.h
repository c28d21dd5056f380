/*
 * These functions read a variable's symbol, in C or under the Itanium C++ ABI. From it the checker
 * learns whether the variable is the user's, and what the source calls it.
 */
#ifndef CHECKING_SYMBOLS_H
#define CHECKING_SYMBOLS_H

#include <stdbool.h>
#include <stddef.h>

/*
 * False for a variable of the compiler, a sanitizer or the standard library. `source_file` is the
 * file that a local symbol is listed under, or "".
 */
bool symbol_is_users(const char *symbol, const char *source_file);

/* A guard is the flag that says whether C++ has initialised a static variable. */
bool symbol_is_guard(const char *symbol);
bool symbol_guards(const char *guard, const char *variable);

/* Writes the name that the source gives the variable, without its scopes, or else "". */
void symbol_source_name(const char *symbol, char *name, size_t size);

#endif
