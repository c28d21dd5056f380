# Each file's name, in the order of its rows. barriers.h says what such a file defines.
barrier_files = ['anonpram.c', 'spin.c', 'rivals.c', 'pthread.c']
missing_peers = []

peers = get_option('peers')
# It is linked statically and not exported, so that a user's file that has its own copy gets that.
ck = dependency('ck', required: peers, static: true)
if ck.found()
  barrier_files += 'concurrency_kit.c'
else
  missing_peers += '"the barriers of Concurrency Kit (libck-dev)",'
endif

barrier_files += 'openmp.c'

has_std_barrier = add_languages('cpp', native: false, required: peers)
if has_std_barrier
  has_std_barrier = meson.get_compiler('cpp').has_header_symbol(
    'barrier',
    'std::barrier',
    args: '-std=c++20',
    required: peers,
  )
endif
# A worker is this same program, and must leave a user's file free to load its own libstdc++.
cxx_runtime = ['-static-libstdc++', '-static-libgcc']
if has_std_barrier
  has_std_barrier = meson.get_compiler('cpp').links('int main() {}', args: cxx_runtime)
endif
if has_std_barrier
  barrier_files += 'std_barrier.cpp'
else
  cxx_runtime = []
  missing_peers += '"std::barrier (a C++20 compiler with a static libstdc++)",'
endif

barrier_calls = []
foreach name : barrier_files
  barrier_calls += 'BARRIER_FILE(@0@)'.format(name.split('.')[0])
endforeach
barrier_sources = files(barrier_files)
barrier_macros = [
  '-DBARRIER_FILES=' + ''.join(barrier_calls),
  '-DMISSING_PEERS=' + ''.join(missing_peers),
]
