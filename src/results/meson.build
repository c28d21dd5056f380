tool_sources += files(
  'comparison.c',
  'context.c',
  'kind.c',
  'reader.c',
  'result_file.c',
  'summary.c',
  'trial.c',
  'variant.c',
)
