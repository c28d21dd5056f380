tool_sources += files(
  'algorithms.c',
  'arguments.c',
  'bench_request.c',
  'run_request.c',
  'shard.c',
  'showing.c',
)
