daemon_sources += files(
  'backlight.c',
  'debounce.c',
  'device_watch.c',
  'gpio.c',
  'light_sensor.c',
  'linux_board.c',
  'raspberry_pi.c',
  'settings.c',
  'spidev.c',
  'sysfs.c',
)

libgpiod = dependency('libgpiod', version: '>= 1.6')
daemon_sources += files(libgpiod.version().version_compare('>= 2') ? 'gpiod2.c' : 'gpiod1.c')
daemon_dependencies += libgpiod

libevdev = dependency('libevdev', required: get_option('input'))
daemon_sources += libevdev.found() ? files('evdev.c') : files('evdev_disabled.c')
daemon_args += '-DHAVE_INPUT=@0@'.format(libevdev.found().to_int())
daemon_dependencies += libevdev
