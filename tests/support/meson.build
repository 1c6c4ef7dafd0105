test_support = declare_dependency(
  link_with: static_library(
    'test-support',
    files(
      'folder.c',
      'naive_composer.c',
      'simulated_clock.c',
    ),
    dependencies: [daemon_parts, cmocka],
  ),
  dependencies: [daemon_parts, cmocka],
)
