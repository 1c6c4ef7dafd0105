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

# tools/variants.sh compiles leak_roots.c for the asan variant. It is listed here so that clang-tidy reads it.
static_library('leak-roots', 'leak_roots.c', build_by_default: false)
leak_check = executable('test-leak-check', 'leak_check.c', dependencies: test_support, build_by_default: false)
if get_option('b_sanitize').contains('address')
  test('leak-check', leak_check, suite: 'unit')
endif
