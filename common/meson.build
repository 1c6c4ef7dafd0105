common = declare_dependency(
  link_with: static_library(
    'common',
    files(
      'clock.c',
      'error.c',
      'file.c',
      'finding.c',
      'log.c',
      'parse.c',
      'suggest.c',
      'text.c',
    ),
    include_directories: root_include,
    dependencies: math,
  ),
  include_directories: root_include,
  dependencies: math,
)
