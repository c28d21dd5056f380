tool_sources += files('show.c')
