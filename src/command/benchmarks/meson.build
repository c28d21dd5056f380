tool_sources += files(
  'answers.c',
  'bench_text.c',
  'rows.c',
  'tables.c',
)
