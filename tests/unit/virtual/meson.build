unit_tests += {
  'all-chips': {'sources': files('all_chips.c')},
  'field-cases': {'sources': files('field_cases.c')},
  'recovery': {'sources': files('recovery.c')},
  'virtual-glass': {'sources': files('glass.c', 'raw_driver.c')},
  'virtual-host': {'sources': files('host.c', 'raw_driver.c')},
  'wrong-drivers': {'sources': files('wrong_drivers.c', 'raw_driver.c')},
}
