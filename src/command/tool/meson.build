tool_sources += files(
  'columns.c',
  'cpu_model.c',
  'destination.c',
  'json.c',
  'layout.c',
  'markdown.c',
  'message.c',
  'output.c',
  'table.c',
  'terminal.c',
  'values.c',
)
