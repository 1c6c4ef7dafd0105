executable('soak', 'crowd.c', 'soak.c', dependencies: harness)

if panelctl_features['wayland'].found() and panelctl_features['term'].found()
  test(
    'client-storm',
    executable(
      'client-storm',
      'client_storm.c',
      c_args: '-DTEST_PYTHON="@0@"'.format(test_python_path),
      dependencies: panelctl_support,
    ),
    depends: [paneld, panelctl, loadable_library],
    suite: 'integration',
    workdir: meson.project_source_root(),
    priority: 2,
    timeout: 300,
  )
endif
