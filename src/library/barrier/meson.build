library_sources += files(
  'barrier.c',
  'counting.c',
  'dissemination.c',
  'round_barrier.c',
  'sleeping.c',
  'tree.c',
  'wait_table.c',
  'waiting.c',
)
