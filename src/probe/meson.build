# It is loaded into other people's programs, so it needs only libc. It is no library to link with.
probe = shared_module(
  'anonpram-probe',
  files('gomp_runtime.c', 'openmp.c', 'probe.c', 'pthread_barrier.c', 'records.c', 'sites.c', 'threads.c'),
  # C++ exceptions and pthread_exit unwind through its frames.
  c_args: '-fasynchronous-unwind-tables',
  link_args: '-Wl,-z,now,-z,nodelete',
  include_directories: [public_includes, internal_includes],
  gnu_symbol_visibility: 'hidden',
  dependencies: [
    core_dep.partial_dependency(compile_args: true, includes: true),
    dependency('threads'),
    cc.find_library('dl', required: false),
  ],
  override_options: ['b_sanitize=none'],
  install: true,
  install_dir: get_option('libdir') / 'anonpram',
)
