internal_includes = include_directories('.', 'library')

# Each layer uses only those before it; tests/test_layers.py checks that.
library_sources = []
foreach layer : [
  'support',
  'os',
  'topology',
  'barrier',
  'memory',
  'recording',
  'engine',
  'machine',
  'checking',
  'procedures',
  'algorithms',
  'naming',
]
  subdir('library' / layer)
endforeach

# The command, the benchmarks and the tests reach the library's inner parts through this.
core = static_library(
  'anonpram-core',
  library_sources,
  c_args: '-DANONPRAM_VERSION="@0@"'.format(meson.project_version()),
  include_directories: [public_includes, internal_includes],
  dependencies: library_dependencies,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
core_dep = declare_dependency(
  link_with: core,
  include_directories: [public_includes, internal_includes],
  dependencies: library_dependencies,
)

libanonpram = shared_library(
  'anonpram',
  link_whole: core,
  include_directories: public_includes,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'library/anonpram.map',
  link_depends: 'library/anonpram.map',
  dependencies: library_dependencies,
  version: meson.project_version(),
  install: true,
)
anonpram_dep = declare_dependency(link_with: libanonpram, include_directories: public_includes)
meson.override_dependency('anonpram', anonpram_dep)

# The static library is one object with its inner names made local, so none can clash with a user's.
joined = custom_target(
  input: core,
  output: 'joined.o',
  command: [cc.cmd_array(), '-r', '-nostdlib', '-Wl,--whole-archive', '@INPUT@', '-o', '@OUTPUT@'],
)
sealed = custom_target(
  input: joined,
  output: 'anonpram.o',
  command: [find_program('objcopy'), '--localize-hidden', '@INPUT@', '@OUTPUT@'],
)
static_library('anonpram', sealed, install: true)

import('pkgconfig').generate(
  libanonpram,
  description: 'Anonymous PRAM programs on real threads',
  libraries_private: library_dependencies,
)
