library_sources += files(
  'error.c',
  'round_heap.c',
  'sized.c',
  'text.c',
)
