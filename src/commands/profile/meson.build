tool_sources += files('advice.c', 'profile.c', 'profile_result.c', 'source_lines.c', 'totals.c')
