internal_includes = include_directories('.')

# Each layer uses only those before it; tests/test_layers.py checks that.
library_sources = []
foreach layer : ['support', 'os', 'barrier', 'memory', 'topology', 'machine', 'naming']
  subdir(layer)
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
  dependencies: library_dependencies,
  version: meson.project_version(),
  install: true,
)
anonpram_dep = declare_dependency(link_with: libanonpram, include_directories: public_includes)

tool_sources = []
subdir('tool')
subdir('results')
tool_dependencies = [core_dep, dependency('jansson', version: '>=2.13')]
tool_dep = declare_dependency(
  link_with: static_library('anonpram-tool', tool_sources, dependencies: tool_dependencies),
  dependencies: tool_dependencies,
)
