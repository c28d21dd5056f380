tool_sources += files(
  'comparison.c',
  'context.c',
  'reader.c',
  'result.c',
  'summary.c',
  'trial.c',
  'variant.c',
)
