daemon_sources += files(
  'brightness.c',
  'cabc.c',
  'fade.c',
  'gain.c',
  'histogram.c',
  'power.c',
  'settings.c',
  'stored_level.c',
  'surroundings.c',
)
