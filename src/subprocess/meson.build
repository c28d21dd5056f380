measure_sources += files(
  'compiler.c',
  'endings.c',
  'fingerprint.c',
  'hosting.c',
  'object_file.c',
  'subprocess.c',
  'toolchain.c',
  'transcripts.c',
  'user_file.c',
)
