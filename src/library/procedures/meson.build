library_sources += files(
  'knockout_tree.c',
  'ranges.c',
  'rank.c',
  'take_position.c',
  'verify_collision.c',
  'walk.c',
)
