tool_sources += files(
  'claim.c',
  'claims.c',
  'control.c',
  'drift.c',
  'judge.c',
  'second_look.c',
  'shape.c',
  'sweep.c',
  'verdicts.c',
)
