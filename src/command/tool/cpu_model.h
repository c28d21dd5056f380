#ifndef TOOL_CPU_MODEL_H
#define TOOL_CPU_MODEL_H

#include "measure/base/buffer.h"

/* Adds the name of the CPU that a copy of /proc/cpuinfo describes, or "unknown". */
void cpu_model_describe(struct buffer *into, const char *cpuinfo_path);

#endif
