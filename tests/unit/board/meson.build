unit_tests += {'sysfs-devices': {'sources': files('sysfs_devices.c')}}
if libevdev.found()
  unit_tests += {'fingers': {'sources': files('fingers.c')}}
endif
