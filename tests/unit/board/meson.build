fake_devices = declare_dependency(link_whole: static_library('fake-devices', 'fake_devices.c', dependencies: test_support))

unit_tests += {'sysfs-devices': {'sources': files('sysfs_devices.c')}}
if libevdev.found()
  unit_tests += {'evdev': {'sources': files('evdev.c')}}
endif
unit_tests += {'linux-board': {'sources': files('linux_board.c'), 'dependencies': fake_devices}}
unit_tests += {'raspberry-pi': {'sources': files('raspberry_pi.c'), 'dependencies': fake_devices}}
unit_tests += {'debounce': {'sources': files('debounce.c')}}
