test_support = declare_dependency(
  link_with: static_library(
    'test-support',
    files(
      'folder.c',
      'naive_composer.c',
      'scenes.c',
      'simulated_clock.c',
      'tear_checker.c',
      'fixture.c',
    ),
    dependencies: [daemon_parts, cmocka],
  ),
  dependencies: [daemon_parts, cmocka],
)

harness = declare_dependency(
  link_with: static_library(
    'harness',
    files('harness.c', 'process.c', 'raw_client.c'),
    c_args: '-DPROGRAM_PATH="@0@/daemon:@0@/client/panelctl"'.format(meson.project_build_root()),
    dependencies: [test_support, libpaneld, proto],
  ),
  dependencies: [test_support, libpaneld, proto],
)
