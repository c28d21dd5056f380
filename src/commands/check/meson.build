tool_sources += files(
  'adversarial_run.c',
  'anonymity.c',
  'check.c',
  'check_row.c',
  'checks.c',
  'diagnosis.c',
  'search.c',
  'search_job.c',
)
