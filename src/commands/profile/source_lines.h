/*
 * Turns a place in an executable or a library into a source line, with libdw. That library is
 * opened only when it is needed, which keeps it out of the processes that run users' files.
 */
#ifndef PROFILE_SOURCE_LINES_H
#define PROFILE_SOURCE_LINES_H

#include "profiler/ledger.h"

/* False if libdw is not installed, so that all names will be offsets. */
bool source_lines_are_available(void);

/*
 * "jacobi.c:41". Without debugging information it is "solve+0x4f in jacobi", and without symbols
 * "jacobi+0x11d4". Sets *has_line to whether it is the first.
 */
const char *source_line_name(const char *path, const struct ledger_site *site, bool *has_line);

/* Frees what the names were read from. The names themselves last. */
void source_lines_close(void);

#endif
