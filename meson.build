project(
  'anonpram',
  'c',
  version: '0.5.0',
  meson_version: '>=0.61',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  cc.get_supported_arguments(
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-Wvla',
    '-Wundef',
    '-fno-semantic-interposition',
    '-mprfchw',
  ),
  language: 'c',
)

# Assertions hold the barrier, the registers and the queues to their invariants in debug builds.
if not get_option('debug')
  add_project_arguments('-DNDEBUG', language: 'c')
endif

root_includes = include_directories('.')
public_includes = include_directories('include')
cc.has_header('Random123/philox.h', required: true)
# Recent releases hide the switch's C symbols from the shared library.
boost_context = '-l:libboost_context.a'
if not cc.has_function('jump_fcontext', args: boost_context)
  error('Boost.Context\'s static library is needed (libboost-context-dev)')
endif
library_dependencies = [
  dependency('threads'),
  dependency('liburcu-memb', version: ['>=0.12.3', '!=0.13.0']),
  dependency('hwloc', version: '>=2.5'),
  cc.find_library('m'),
  cc.find_library('dl', required: false),
  declare_dependency(link_args: boost_context),
]

with_command = get_option('command') and not meson.is_subproject()

subdir('src')
install_subdir('include/anonpram', install_dir: get_option('includedir'))
install_man('docs/man/anonpram.3')

if not meson.is_subproject()
  subdir('src/probe')
  subdir('src/profiler')
endif

if with_command
  # These measure, and print nothing.
  measure_sources = []
  foreach layer : ['base', 'subprocess', 'program', 'measure']
    subdir('src' / layer)
  endforeach
  measure_dependencies = [core_dep, dependency('libmd')]
  measure_dep = declare_dependency(
    link_with: static_library(
      'anonpram-measure',
      measure_sources,
      c_args: [
        '-DINSTALLED_HEADERS="@0@"'.format(get_option('prefix') / get_option('includedir')),
        '-DLIBRARY_FOLDER="@0@"'.format(get_option('libdir')),
        '-DCHECKOUT_HEADERS="@0@"'.format(meson.project_source_root() / 'include'),
      ],
      dependencies: measure_dependencies,
    ),
    dependencies: measure_dependencies,
  )

  tool_sources = []
  subdir('src/cli')
  subdir('src/results')
  subdir('bench')
  subdir('src/commands')
  anonpram = executable(
    'anonpram',
    'src/commands/main.c',
    dependencies: tool_dep,
    link_whole: core,
    link_args: [
      cxx_runtime,
      '-Wl,--dynamic-list=' + meson.current_source_dir() / 'src/commands/exports.list',
    ],
    link_depends: [plots, probe, profiler, preload, 'src/commands/exports.list'],
    install: true,
  )
  install_man('docs/man/anonpram.1')
endif

if not meson.is_subproject()
  subdir('docs/examples')
  subdir('tests')
endif
