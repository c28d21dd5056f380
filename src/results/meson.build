tool_sources += files(
  'forecast.c',
  'merger.c',
  'reader.c',
  'series.c',
  'summary.c',
  'tables.c',
  'trial.c',
  'writer.c',
)
