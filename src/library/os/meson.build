library_sources += files(
  'arena.c',
  'cgroup.c',
  'lines.c',
  'overflow.c',
  'pages.c',
  'sanitizer_runtime.c',
  'scheduling.c',
  'thread.c',
  'thread_locals.c',
)
