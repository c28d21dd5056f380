library_sources += files(
  'barrier.c',
  'calendar.c',
  'tree.c',
  'waiting.c',
)
