tool_sources += files(
  'change.c',
  'differences.c',
  'readings.c',
)
