tool_sources += files(
  'changes.c',
  'present.c',
)
