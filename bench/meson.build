subdir('barriers')
subdir('suites')
subdir('tools')

bench_dependencies = [measure_dep, ck, declare_dependency(compile_args: barrier_macros + suite_macros)]
bench_dep = declare_dependency(
  link_with: static_library(
    'anonpram-barriers',
    barrier_sources,
    cpp_args: '-std=c++20',
    include_directories: root_includes,
    dependencies: bench_dependencies,
  ),
  include_directories: root_includes,
  dependencies: bench_dependencies,
)
