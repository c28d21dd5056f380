library_sources += files(
  'crew.c',
  'directory.c',
  'host.c',
  'machine.c',
  'processor.c',
  'progress.c',
  'rounds.c',
  'run.c',
  'spread.c',
  'threads.c',
)
