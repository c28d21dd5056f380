/*
 * Finds out whether the name given to -o is a regular file or something else, such as a pipe. It
 * also replaces a regular file's contents, in such a way that a failure keeps the old ones.
 */
#ifndef CLI_DESTINATION_H
#define CLI_DESTINATION_H

#include <stddef.h>
#include <sys/types.h>

/*
 * Changes nothing there. For a regular file, made or yet to be made, sets *path to a new string
 * with links followed. For anything else, and for a file that the shell has opened for us, sets
 * *descriptor. Returns 0, or an errno value, as do the others here.
 */
int destination_find(const char *name, char **path, int *descriptor);

/*
 * Makes the text the file's contents, and opens it in *descriptor. The file keeps its links, owner
 * and permissions, and on failure its old contents.
 */
int destination_replace(const char *path, const char *text, size_t length, int *descriptor);

/* Opens the folder that the path lies in, or returns -1. */
int open_folder_of(const char *path, int flags);

#endif
