/* Compares two versions of a user's algorithm or barrier, by timing them in turns. */
#ifndef COMPARE_IN_TURNS_H
#define COMPARE_IN_TURNS_H

#include "cli/arguments.h"
#include "commands/compare/changes.h"

/*
 * The operands are the files. It exits on a wrong call. False, having said why, if a file failed.
 */
bool in_turns_compare(struct changes *changes, const struct arguments *arguments);

#endif
