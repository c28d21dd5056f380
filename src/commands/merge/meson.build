tool_sources += files('merge.c', 'merger.c')
