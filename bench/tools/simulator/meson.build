simulated_cases = static_library(
  'simulated-cases',
  files('bare_cases.c', 'machine_cases.c'),
  kwargs: instrumented_options,
)
simulate = executable(
  'simulate',
  files('coherence.c', 'hardware.c', 'scheduler.c', 'simulate.c', 'system.c'),
  link_whole: simulated_cases,
  dependencies: instrumented_dep,
  build_by_default: false,
)
