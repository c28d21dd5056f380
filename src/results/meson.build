tool_sources += files(
  'summary.c',
  'tables.c',
  'trial.c',
  'writer.c',
)
