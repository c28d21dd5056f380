# A user's project. scripts/check-install builds it against the package, and with a subproject.
project('user', 'c')
executable('prefix_sum', 'prefix_sum.c', dependencies: dependency('anonpram'))
