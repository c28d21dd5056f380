tool_sources += files(
  'answers.c',
  'rows.c',
  'tables.c',
)
