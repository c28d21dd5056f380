measure_sources += files(
  'allocate.c',
  'buffer.c',
  'build_id.c',
  'folders.c',
  'format_number.c',
  'large_stack.c',
  'shell.c',
  'statistics.c',
  'stop.c',
  'suspension.c',
)
