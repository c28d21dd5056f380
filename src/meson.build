internal_includes = include_directories('.', 'library')

# Each layer uses only those before it; tests/test_layers.py checks that.
library_sources = []
foreach layer : [
  'support',
  'os',
  'topology',
  'barrier',
  'thread_barrier',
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
  c_args: [
    '-ffunction-sections',
    '-U_FORTIFY_SOURCE', # The drop-in takes parts of it, and musl lacks the fortified functions.
    '-DANONPRAM_VERSION="@0@"'.format(meson.project_version()),
  ],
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

# A preloaded library must load on any glibc from 2.17 on, and on musl: see any_libc.c. It is linked
# without libc, so that it asks for no versions. Before glibc 2.34, dlsym and threads lay in these two.
has_glibc = cc.has_header_symbol('features.h', '__GLIBC__')
any_libc_sources = has_glibc ? files('library/preload/any_libc.c') : []
any_libc_link_args = []
if has_glibc
  any_libc_link_args = ['-nodefaultlibs', '-Wl,--no-as-needed']
  any_libc_link_args += ['-l:libdl.so.2', '-l:libpthread.so.0', '-Wl,--as-needed', '-lgcc']
endif

# It is loaded into other people's programs, so it takes only the barrier, and needs only libc.
# Its state lies in the part of a pthread_barrier_t that 64-bit glibc leaves unused.
preload = []
if has_glibc and cc.sizeof('void *') == 8
  # A sanitizer's build is for tests on this machine, and needs that sanitizer's libraries.
  is_for_any_libc = get_option('b_sanitize') == 'none' and not get_option('b_coverage')
  preload = shared_library(
    'anonpram-pthread',
    files(
      'library/preload/current_cpu.c',
      'library/preload/glibc.c',
      'library/preload/pthread_barrier.c',
      'library/preload/shared_file.c',
      'library/preload/tally.c',
    ),
    is_for_any_libc ? any_libc_sources : [],
    c_args: '-U_FORTIFY_SOURCE',
    link_with: core,
    include_directories: [public_includes, internal_includes],
    link_args: [
      is_for_any_libc ? any_libc_link_args : [],
      '-Wl,--gc-sections,-z,now,-z,nodelete',
      '-Wl,--version-script=' + meson.current_source_dir() / 'library/preload/exports.map',
    ],
    link_depends: 'library/preload/exports.map',
    gnu_symbol_visibility: 'hidden',
    dependencies: library_dependencies,
    override_options: ['b_lundef=false'],
    install: true,
  )
endif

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
