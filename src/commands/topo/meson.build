tool_sources += files('topo.c', 'topo_result.c')
