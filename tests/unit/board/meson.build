unit_tests += {'sysfs-devices': {'sources': files('sysfs_devices.c')}}
if libevdev.found()
  unit_tests += {'evdev': {'sources': files('evdev.c')}}
endif
unit_tests += {'linux-board': {'sources': files('fake_devices.c', 'linux_board.c')}}
unit_tests += {'raspberry-pi': {'sources': files('fake_devices.c', 'raspberry_pi.c')}}
unit_tests += {'debounce': {'sources': files('debounce.c')}}
