library_sources += files(
  'cpu_list.c',
  'order.c',
  'placement.c',
  'topology.c',
)
