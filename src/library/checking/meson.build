library_sources += files(
  'checker.c',
  'symbols.c',
  'trails.c',
  'variables.c',
)
