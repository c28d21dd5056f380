examples = []
foreach name : ['leader_election', 'list_ranking', 'maximum', 'prefix_sum', 'stencil']
  examples += executable(name, name + '.c', dependencies: [anonpram_dep, dependency('threads')])
endforeach
examples += executable('jacobi', 'jacobi.c', c_args: '-g', dependencies: dependency('threads'))
static_library('profiled-examples', 'median.c', 'primes.c', c_args: '-Wno-unknown-pragmas')
# The command compiles these itself; here they are only kept compiling.
example_files = ['common_sublog_lv.c', 'common_sublog_mc.c', 'elect.c', 'estimate.c']
example_files += ['four_rounds.c', 'mine.c', 'my_barrier.c']
static_library('example-files', example_files, include_directories: public_includes)
if with_command
  static_library('example-suite', 'toy_suite.c', dependencies: tool_dep)
endif
