daemon_sources += files(
  'auto_brightness.c',
  'brightness_file.c',
  'bus.c',
  'display.c',
  'input.c',
  'input_devices.c',
  'input_lines.c',
  'manager.c',
  'policy.c',
  'reconnect.c',
  'remedy.c',
  'settings.c',
  'state_file.c',
  'status.c',
)
daemon_dependencies += dependency('libevent_core', version: '>= 2.1')
