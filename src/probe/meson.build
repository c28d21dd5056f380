# These are loaded into other people's programs, so they need only libc. Only the profiler defines
# libgomp's functions, since a program can tell that they are there.
probe_sources = files('probe.c', 'pthread_barrier.c', 'records.c', 'sites.c', 'threads.c')
probes = []
foreach name, more : {'probe': [], 'profiler': files('gomp_runtime.c', 'openmp.c')}
  probes += shared_module(
    'anonpram-' + name,
    probe_sources + more,
    # C++ exceptions and pthread_exit unwind through their frames.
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
endforeach
