/* This code runs inside a subprocess. It loads a user's file, and serves the command's requests. */
#ifndef SUBPROCESS_HOSTING_H
#define SUBPROCESS_HOSTING_H

#include "subprocess/subprocess.h"

/*
 * The whole life of such a subprocess: it loads the file, and serves the one of the NULL-ended
 * tasks that the words after SUBPROCESS_OPTION name. Returns an exit status.
 */
int hosting_main(char *const *words, const struct subprocess_task *const *tasks);

/* What the file defines under that name, or NULL. */
void *hosted_symbol(const char *name);

/* The file's descriptor or NULL, and the checker of its variables. Both are NULL elsewhere. */
const pram_algorithm *hosted_algorithm(void);
struct checker *hosted_checker(void);

/* The libraries that were loaded along with the file. */
text_list hosted_libraries(void);

/* As interposition_find, for the file. */
bool hosted_find_interposition(pram_error *words);

#endif
