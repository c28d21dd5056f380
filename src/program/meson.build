measure_sources += files(
  'effects.c',
  'executable.c',
  'inheritance.c',
  'pinner.c',
  'preloads.c',
  'program.c',
  'relay.c',
  'thread_list.c',
)
