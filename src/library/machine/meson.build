library_sources += files(
  'heartbeat.c',
  'machine.c',
  'operations.c',
  'recorder.c',
  'supervisor.c',
)
