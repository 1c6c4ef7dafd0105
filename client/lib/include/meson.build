# Users of the library get a copy of its header, so that the private ones beside it cannot hide any of theirs.
libpaneld = declare_dependency(
  link_with: libpaneld_library,
  sources: import('fs').copyfile(libpaneld_header[0]),
  include_directories: '.',
)
