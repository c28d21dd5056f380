#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/arguments.h"

extern const struct command list_command;
extern const struct command run_command;
extern const struct command merge_command;
extern const struct command topo_command;
extern const struct command bench_command;
extern const struct command claims_command;
extern const struct command report_command;

#endif
