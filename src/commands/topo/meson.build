tool_sources += files('topo.c')
