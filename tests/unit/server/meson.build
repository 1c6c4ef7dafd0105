server_fixture = declare_dependency(
  link_whole: static_library('server-fixture', 'server_fixture.c', dependencies: harness),
  dependencies: harness,
)

unit_tests += {
  'access': {'sources': files('access.c'), 'dependencies': server_fixture},
  'listener': {'sources': files('listener.c')},
  'server-pacing': {'sources': files('pacing.c'), 'dependencies': server_fixture},
  'server-timers': {'sources': files('timers.c'), 'dependencies': server_fixture},
}
