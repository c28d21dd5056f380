tool_sources += files(
  'answers.c',
  'bench_text.c',
  'overview.c',
  'rows.c',
  'tables.c',
)
