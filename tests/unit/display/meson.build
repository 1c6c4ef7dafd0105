unit_tests += {
  'calibration': {'sources': files('calibration.c')},
  'level-store': {'sources': files('level_store.c'), 'suite': 'threads'},
  'display': {'sources': files('display.c', 'stage.c', '../board/fake_devices.c')},
  'display-storm': {'sources': files('storm.c', 'stage.c')},
  'roster': {'sources': files('roster.c')},
}
