tool_sources += files(
  'algorithms.c',
  'arguments.c',
  'bench_request.c',
  'output_options.c',
  'run_request.c',
  'shard.c',
  'showing.c',
)
