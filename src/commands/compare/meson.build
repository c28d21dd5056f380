tool_sources += files('change.c', 'changes.c', 'compare.c', 'differences.c', 'readings.c')
