unit_tests += {
  'access': {'sources': files('access.c', 'server_fixture.c'), 'dependencies': harness},
  'listener': {'sources': files('listener.c')},
  'server-pacing': {'sources': files('pacing.c', 'server_fixture.c'), 'dependencies': harness},
  'server-timers': {'sources': files('timers.c', 'server_fixture.c'), 'dependencies': harness},
}
