unit_tests += {
  'chip': {'sources': files('chip.c')},
  'chip-settings': {'sources': files('settings.c')},
  'chip-traffic': {'sources': files('traffic.c')},
  'init-sequence': {'sources': files('init_sequence.c')},
}
