# The probe and the profiler link none of the library, which a sanitizer may have instrumented.
interposing_sources = files('interposing.c', '../library/preload/shared_file.c') + any_libc_sources
interposing_link_args = any_libc_link_args + ['-Wl,-z,now,-z,nodelete']
interposing_options = {
  # C++ exceptions and pthread_exit unwind through their frames.
  'c_args': ['-fasynchronous-unwind-tables', '-U_FORTIFY_SOURCE'],
  'include_directories': [public_includes, internal_includes],
  'gnu_symbol_visibility': 'hidden',
  'dependencies': core_dep.partial_dependency(compile_args: true, includes: true),
  'override_options': ['b_sanitize=none'],
  'install': with_command,
  'install_dir': get_option('libdir') / 'anonpram',
}
probe = shared_module(
  'anonpram-probe',
  files('pins.c', 'probe.c') + interposing_sources,
  link_args: interposing_link_args,
  kwargs: interposing_options,
)
