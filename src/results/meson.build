tool_sources += files(
  'answer.c',
  'comparison.c',
  'context.c',
  'kind.c',
  'reader.c',
  'result_file.c',
  'summary.c',
  'summary_table.c',
  'trial.c',
  'variant.c',
)
