tool_sources += files(
  'conclusion.c',
  'run.c',
  'run_kind.c',
  'run_request.c',
  'run_result.c',
  'run_text.c',
  'saved_shard.c',
  'shard.c',
  'showing.c',
  'timings.c',
  'writer.c',
)
