unit_tests += {
  'calibration': {'sources': files('calibration.c')},
  'brightness-file': {'sources': files('brightness_file.c'), 'suite': 'threads'},
  'display': {'sources': files('display.c', 'display_fixture.c', '../board/fake_devices.c')},
  'display-buttons': {'sources': files('buttons.c', 'display_fixture.c', '../board/fake_devices.c')},
  'display-urgent': {'sources': files('urgent.c', 'display_fixture.c')},
  'display-lossy': {'sources': files('lossy.c', 'display_fixture.c')},
  'night': {'sources': files('night.c')},
  'remedy': {'sources': files('remedy.c')},
  'display-storm': {'sources': files('storm.c', 'display_fixture.c')},
  'display-manager': {'sources': files('manager.c', '../board/fake_devices.c'), 'suite': 'threads'},
}
