library_sources += files(
  'cgroup.c',
  'linux.c',
  'overflow.c',
)
