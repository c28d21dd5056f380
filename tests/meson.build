criterion = dependency('criterion', required: get_option('tests'))
if not criterion.found()
  subdir_done()
endif

harness_dep = declare_dependency(
  link_with: static_library(
    'harness',
    files('support/interpreter.c', 'support/script.c'),
    dependencies: core_dep,
  ),
  include_directories: include_directories('support'),
  dependencies: bench_dep,
)

unit_tests = executable(
  'unit-tests',
  files(
    'barrier/test_barrier.c',
    'bench/test_conditions.c',
    'machine/test_api.c',
    'machine/test_crew.c',
    'machine/test_rules.c',
    'machine/test_semantics.c',
    'naming/test_algorithms.c',
    'naming/test_procedures.c',
    'os/test_cgroup.c',
    'tool/test_statistics.c',
    'topology/test_placement.c',
  ),
  dependencies: [harness_dep, criterion],
)
test('unit', unit_tests, args: ['-j1', '--color=never'], is_parallel: false, timeout: 900)

# Debian's Python packages belong to this interpreter, which need not be the first on PATH.
python = find_program('/usr/bin/python3', 'python3', required: get_option('tests'))
if python.found()
  test(
    'command',
    python,
    args: ['-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider', meson.current_source_dir()],
    env: {'ANONPRAM_BUILD': meson.project_build_root()},
    depends: [anonpram, prefix_sum],
    is_parallel: false,
    timeout: 1800,
  )
endif
