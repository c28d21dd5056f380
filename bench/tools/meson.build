# For developers: none of this is installed, or part of the command.

# A sanitizer's runtime would supply the same hooks.
can_instrument = get_option('b_sanitize') == 'none' and cc.has_argument('-fsanitize=thread')
if can_instrument
  subdir('instrumented')
  subdir('simulator')
endif

waits = executable('waits', 'waits.c', dependencies: dependency('threads'))
take_turns = executable('take-turns', 'take_turns.c', dependencies: measure_dep)
# Tests and scripts build these as a user would; here they are only kept compiling.
static_library(
  'timed-files',
  files('phases.c', 'planted.c', 'wait_costs.c', 'write_and_read.c'),
  c_args: '-Wno-unknown-pragmas',
  include_directories: public_includes,
)
