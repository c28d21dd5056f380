command_sources = files(
  'arguments.c',
  'bench.c',
  'claims.c',
  'list.c',
  'main.c',
  'merge.c',
  'report.c',
  'run.c',
  'run_request.c',
  'shard.c',
  'showing.c',
  'topo.c',
)
install_data(
  'completion.bash',
  rename: 'anonpram',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
