/* Finds the running command's program, the files beside it, and places for temporary data. */
#ifndef BASE_FOLDERS_H
#define BASE_FOLDERS_H

#include "base/buffer.h"

#include <limits.h>
#include <sys/types.h>

/* The archive's launcher sets this variable to its own path. */
#define LAUNCHER_VARIABLE "ANONPRAM_LAUNCHER"

/* Returns a path that starts this same program again. It may be written in `room`. */
const char *find_own_program(char room[PATH_MAX]);

/* Whether that path, from the command's own folder, can be read. `found` gets it in full. */
bool find_beside_command(const char *path, struct buffer *found);

/* TMPDIR, or else /tmp. */
const char *temporary_folder(void);

/* Opens an empty file that has no name, and is closed on exec. Returns -1 with the cause. */
int open_memory_file(const char *label, pram_error *error);

/* In a container, /proc may number processes in another way than getpid does. */
pid_t own_id_in_proc(void);

/* A path by which other processes of this user can open what that descriptor has open. */
const char *path_for_others(int descriptor);

#endif
