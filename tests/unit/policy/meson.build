unit_tests += {
  'brightness': {'sources': files('brightness.c')},
  'cabc': {'sources': files('cabc.c')},
  'power': {'sources': files('power.c')},
}
