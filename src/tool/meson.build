tool_sources += files(
  'allocate.c',
  'buffer.c',
  'context.c',
  'layout.c',
  'message.c',
  'output.c',
  'statistics.c',
  'stop.c',
  'table.c',
  'values.c',
)
