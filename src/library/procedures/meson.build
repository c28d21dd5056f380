library_sources += files(
  'contest.c',
  'duel.c',
  'knockout_tree.c',
  'ranges.c',
  'rank.c',
  'take_position.c',
  'verify_collision.c',
  'walk.c',
)
