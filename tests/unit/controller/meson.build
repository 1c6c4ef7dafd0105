unit_tests += {
  'chip': {'sources': files('chip.c')},
  'chip-settings': {'sources': files('settings.c')},
  'init-sequence': {'sources': files('init_sequence.c')},
}
