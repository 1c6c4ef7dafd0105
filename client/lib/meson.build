libpaneld_sources = files(
  'call.c',
  'commit.c',
  'connection.c',
  'control.c',
  'inhibitor.c',
  'pixels.c',
  'queue.c',
  'receive.c',
  'records.c',
  'screenshot.c',
  'surface.c',
  'surface_events.c',
) + proto_sources
libpaneld_header = files('paneld.h')
libpaneld_map = meson.current_source_dir() / 'libpaneld.map'

libpaneld_library = library(
  'paneld',
  libpaneld_sources,
  version: meson.project_version(),
  include_directories: root_include,
  dependencies: protobuf_c,
  c_args: ['-include', meson.current_source_dir() / 'private_names.h'],
  link_args: '-Wl,--version-script=' + libpaneld_map,
  link_depends: libpaneld_map,
  install: true,
)

subdir('include')
meson.override_dependency('paneld', libpaneld)

install_headers(libpaneld_header)
import('pkgconfig').generate(libpaneld_library, description: 'Draw on the displays of paneld, and control them')
