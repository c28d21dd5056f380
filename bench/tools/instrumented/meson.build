# See prelude.h.
instrumenting = [
  '-fsanitize=thread',
  '-include' + meson.current_source_dir() / 'prelude.h',
  '-U_FORTIFY_SOURCE',
  cc.get_id() == 'gcc' ? '--param=tsan-instrument-func-entry-exit=0' : '-fno-sanitize-thread-func-entry-exit',
]
instrumented_options = {
  'c_args': [instrumenting, '-DANONPRAM_VERSION="instrumented"'],
  'include_directories': [root_includes, public_includes, internal_includes],
  'dependencies': library_dependencies,
  'build_by_default': false,
}
instrumented_dep = declare_dependency(
  link_whole: [
    static_library('stand-ins', 'stand_ins.c', kwargs: instrumented_options),
    static_library('hooks', 'hooks.c', kwargs: instrumented_options + {'c_args': []}),
  ],
  link_with: static_library('instrumented', library_sources, kwargs: instrumented_options),
  include_directories: instrumented_options['include_directories'],
  dependencies: library_dependencies,
)
