unit_tests += {
  'access': {'sources': files('access.c'), 'dependencies': harness},
  'listener': {'sources': files('listener.c')},
}
