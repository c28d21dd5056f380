tool_sources += files(
  'answers.c',
  'bench.c',
  'bench_request.c',
  'bench_row.c',
  'bench_text.c',
  'overview.c',
  'plan.c',
  'questions.c',
  'rows.c',
  'tables.c',
)
