tool_sources += files('exec.c')
