/* Finds the name of the CPU's model, so that a result can say what it was measured on. */
#ifndef CLI_CPU_MODEL_H
#define CLI_CPU_MODEL_H

#include "base/buffer.h"

/* Adds the name of the CPU that a copy of /proc/cpuinfo describes, or "unknown". */
void cpu_model_describe(struct buffer *into, const char *cpuinfo_path);

#endif
