command_sources = files(
  'arguments.c',
  'list.c',
  'main.c',
  'run.c',
  'run_request.c',
)
