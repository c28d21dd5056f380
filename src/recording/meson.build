library_sources += files(
  'explain.c',
  'recording.c',
  'trace.c',
)
