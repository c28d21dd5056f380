profiler = shared_module(
  'anonpram-profiler',
  files(
    'bindings.c',
    'gomp_runtime.c',
    'openmp.c',
    'profiler.c',
    'pthread_barrier.c',
    'records.c',
    'sites.c',
    'threads.c',
  ) + interposing_sources,
  kwargs: interposing_options,
)
