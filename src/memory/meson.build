library_sources += files(
  'memory.c',
  'pool.c',
  'register.c',
  'sparse.c',
)
