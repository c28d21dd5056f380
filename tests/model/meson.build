model_cases = static_library(
  'model-cases',
  files('barrier_cases.c', 'directory_case.c', 'thread_barrier_case.c'),
  kwargs: instrumented_options,
)
executable(
  'model-check',
  files('../support/interpreter.c', '../support/script.c', 'machine_cases.c', 'relacy.cpp'),
  # Relacy moves between stacks with longjmp.
  cpp_args: ['-std=c++17', '-U_FORTIFY_SOURCE', '-Wno-shadow'],
  link_args: '-Wl,--wrap=os_pages_unmap,--wrap=os_lines_free,--wrap=arena_unmap_bytes',
  include_directories: '../support',
  link_whole: model_cases,
  dependencies: instrumented_dep,
  build_by_default: false,
)
