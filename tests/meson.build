harness_dep = declare_dependency(
  link_with: static_library(
    'harness',
    files('support/interpreter.c', 'support/script.c'),
    dependencies: core_dep,
  ),
  include_directories: include_directories('support'),
  dependencies: core_dep,
)
subdir('soak')

criterion = dependency('criterion', required: get_option('tests'))
if not criterion.found() or not with_command
  subdir_done()
endif
if can_instrument and has_std_barrier and meson.get_compiler('cpp').has_header('relacy/relacy.hpp')
  subdir('model')
endif
criterion_options = {'args': ['-j1', '--color=never'], 'is_parallel': false, 'timeout': 900}

unit_tests = executable(
  'unit-tests',
  files(
    'commands/claims/test_rule.c',
    'commands/profile/test_account.c',
    'commands/profile/test_address_index.c',
    'commands/profile/test_advice.c',
    'profiler/test_episode.c',
    'results/test_context.c',
    'cli/test_columns.c',
    'guest/test_process.c',
    'library/algorithms/test_algorithms.c',
    'library/algorithms/test_procedures.c',
    'library/procedures/test_duel_and_contest.c',
    'library/procedures/test_knockout_tree.c',
    'library/algorithms/test_tradeoff.c',
    'library/barrier/test_barrier.c',
    'library/checking/test_checker.c',
    'library/engine/test_fibers.c',
    'library/machine/test_api.c',
    'library/machine/test_posting.c',
    'library/machine/test_reservations.c',
    'library/machine/test_rules.c',
    'library/machine/test_semantics.c',
    'library/os/test_cgroup.c',
    'library/os/test_pages.c',
    'library/recording/test_recording.c',
    'library/thread_barrier/test_habits.c',
    'library/thread_barrier/test_thread_barrier.c',
    'library/topology/test_placement.c',
    'measure/test_conditions.c',
    'measure/test_decision.c',
    'measure/test_replay.c',
    'measure/test_side_by_side.c',
    'base/test_statistics.c',
    'measure/test_stopwatch.c',
    'program/test_pin_plan.c',
    'program/test_watcher.c',
  ),
  c_args: '-DHISTORIES="@0@"'.format(meson.current_source_dir() / 'program/histories'),
  dependencies: [harness_dep, tool_dep, criterion],
)
test('unit', unit_tests, kwargs: criterion_options)

failing = ['calloc', 'os_pages_map', 'os_pages_unmap', 'pthread_create', 'pthread_join']
failing += ['arena_map', 'arena_unmap_bytes', 'os_cpu_quota']
shortage_tests = executable(
  'shortage-tests',
  'faults/test_shortage.c',
  link_args: '-Wl,--wrap=' + ',--wrap='.join(failing),
  dependencies: [harness_dep, criterion],
)
test('shortage', shortage_tests, kwargs: criterion_options)

inject = shared_module(
  'inject',
  'faults/inject.c',
  name_prefix: '',
  c_args: '-U_FILE_OFFSET_BITS',
  dependencies: cc.find_library('dl', required: false),
)
posix_contract = executable(
  'posix-contract',
  'library/preload/posix_contract.c',
  dependencies: dependency('threads'),
)
without = executable('without', 'faults/without.c', include_directories: 'support')
# test_guest.py builds these as users would; here they are only kept compiling.
guests = files('guest/few_mappings_left.c', 'guest/large_thread_local.c', 'guest/shadow_stack.c')
guests += files('guest/limited.c', 'guest/sanitized.c', 'library/procedures/walk.c')
if has_std_barrier
  guests += files('guest/exceptions.cpp', 'guest/statics.cpp')
endif
static_library('guests', guests, cpp_args: '-std=c++20', include_directories: public_includes)
# scripts/fuzz links this with libFuzzer; here it is only kept compiling.
static_library('fuzz-parsers', 'fuzz/fuzz_parsers.c', dependencies: tool_dep)

# A test may be skipped for what the build lacks, but never for what the product says.
configure_file(
  output: 'features.json',
  command: [
    'printf',
    '{"concurrency_kit": @0@, "simulator": @1@}'.format(ck.found(), can_instrument),
  ],
  capture: true,
)

# Debian's Python packages belong to this interpreter, which need not be the first on PATH.
python = find_program('/usr/bin/python3', 'python3', required: get_option('tests'))
if python.found()
  has_xdist = run_command(python, '-c', 'import xdist', check: false).returncode() == 0
  pytest = ['-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider']
  pytest += has_xdist ? ['--numprocesses=2', '--dist=loadfile'] : []
  # scripts/test leaves out the suite `slow`, which scripts/check-slow runs.
  slow = 'test_docs.py or test_expected.py or test_faults.py or test_report.py or test_toolchains.py'
  slow += ' or test_stalls.py or test_compilers.py or test_guest.py or test_optimal.py'
  slow += ' or test_pdflatex'
  slow += ' or test_walk.py or test_claims.py or test_simulator.py or test_report_draws_every_kind'
  foreach name, choice : {'command': 'not (@0@)'.format(slow), 'slow': slow}
    test(
      name,
      python,
      args: pytest + ['-k', choice, meson.current_source_dir()],
      env: {'ANONPRAM_BUILD': meson.project_build_root()},
      depends: [anonpram, libanonpram, preload, waits, take_turns, posix_contract, examples, inject, planted, without, can_instrument ? simulate : []],
      suite: name,
      is_parallel: false,
      timeout: 1800,
    )
  endforeach
endif
