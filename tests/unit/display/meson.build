display_fixture = declare_dependency(link_whole: static_library('display-fixture', 'display_fixture.c', dependencies: test_support))

unit_tests += {
  'calibration': {'sources': files('calibration.c')},
  'brightness-file': {'sources': files('brightness_file.c'), 'suite': 'threads'},
  'display': {'sources': files('display.c'), 'dependencies': [display_fixture, fake_devices]},
  'display-buttons': {'sources': files('buttons.c'), 'dependencies': [display_fixture, fake_devices]},
  'display-urgent': {'sources': files('urgent.c'), 'dependencies': display_fixture},
  'display-lossy': {'sources': files('lossy.c'), 'dependencies': display_fixture},
  'night': {'sources': files('night.c')},
  'remedy': {'sources': files('remedy.c')},
  'display-storm': {'sources': files('storm.c'), 'dependencies': display_fixture},
  'display-manager': {'sources': files('manager.c'), 'dependencies': fake_devices, 'suite': 'threads'},
}
