daemon_sources += files(
  'backlight.c',
  'backlight_settings.c',
  'device_watch.c',
  'light_sensor.c',
  'sysfs.c',
)

libevdev = dependency('libevdev', required: get_option('input'))
daemon_sources += libevdev.found() ? files('fingers.c', 'input.c') : files('input_disabled.c')
daemon_args += '-DHAVE_INPUT=@0@'.format(libevdev.found().to_int())
daemon_dependencies += libevdev
