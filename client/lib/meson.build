# The files one by one, for the tests that reach inside the library. The library itself is built from libpaneld.c.
libpaneld_sources = files(
  'buffer.c',
  'commit.c',
  'connection.c',
  'control.c',
  'event_queue.c',
  'events.c',
  'records.c',
  'state.c',
  'surface.c',
  'transport.c',
) + proto_sources
libpaneld_header = files('paneld.h')
libpaneld_map = meson.current_source_dir() / 'libpaneld.map'

libpaneld_library = library(
  'paneld',
  'libpaneld.c',
  proto_generated,
  version: meson.project_version(),
  include_directories: root_include,
  dependencies: protobuf_c,
  link_args: '-Wl,--version-script=' + libpaneld_map,
  link_depends: libpaneld_map,
  install: true,
)

subdir('include')
meson.override_dependency('paneld', libpaneld)

install_headers(libpaneld_header)
import('pkgconfig').generate(libpaneld_library, description: 'Draw on the displays of paneld, and control them')
