command_sources = files(
  'arguments.c',
  'bench.c',
  'list.c',
  'main.c',
  'run.c',
  'run_request.c',
  'topo.c',
)
