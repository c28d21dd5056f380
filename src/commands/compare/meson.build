tool_sources += files(
  'change.c',
  'changes.c',
  'compare.c',
  'differences.c',
  'drift.c',
  'in_turns.c',
  'readings.c',
  'saved.c',
  'soundness.c',
)
