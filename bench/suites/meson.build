# Each is one file NAME.c here that defines NAME_suite, in the order of bench's output.
suites = ['naming', 'barrier', 'contention', 'pinning', 'cores', 'program']

tool_sources += files(
  'hardware.c',
  'program_answer.c',
  'program_caveats.c',
  'program_job.c',
  'program_settings.c',
)
suite_calls = []
foreach name : suites
  tool_sources += files(name + '.c')
  suite_calls += 'SUITE(@0@)'.format(name)
endforeach
suite_macros = ['-DSUITES=' + ''.join(suite_calls), '-DSUITE_CHOICES="@0@"'.format('|'.join(suites))]
