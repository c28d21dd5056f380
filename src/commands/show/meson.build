tool_sources += files('present.c', 'show.c')
