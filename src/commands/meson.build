# Each is a folder that defines NAME_command, in the order of `anonpram --help`.
commands = ['list', 'run', 'merge', 'topo', 'bench', 'exec', 'profile', 'compare', 'check', 'claims']
commands += ['show', 'report']
# Each of these is a NAME_kind that some subcommand saves. src/results/kind.h says what that is.
result_kinds = ['run', 'bench', 'claims', 'topo', 'profile', 'compare', 'check', 'dry_run', 'list']

command_calls = []
foreach name : commands
  subdir(name)
  command_calls += 'COMMAND(@0@)'.format(name)
endforeach
kind_calls = []
foreach name : result_kinds
  kind_calls += 'KIND(@0@)'.format(name)
endforeach
tool_dependencies = [
  bench_dep,
  dependency('jansson', version: '>=2.13'),
  # `profile` opens the library itself, when it needs it.
  dependency('libdw').partial_dependency(compile_args: true, includes: true),
  declare_dependency(
    compile_args: ['-DCOMMANDS=' + ''.join(command_calls), '-DRESULT_KINDS=' + ''.join(kind_calls)],
  ),
]
tool_dep = declare_dependency(
  link_with: static_library(
    'anonpram-tool',
    tool_sources,
    c_args: '-DPLOTS_FOLDER="@0@"'.format(plots_folder),
    dependencies: tool_dependencies,
  ),
  dependencies: tool_dependencies,
)

install_data(
  'completion.bash',
  rename: 'anonpram',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
# scripts/package builds this itself; here it is only kept compiling.
static_library('launcher', 'launcher.c', c_args: '-DHOST_LOADER="/lib/ld.so"')
