daemon_sources += files(
  'calibration.c',
  'control.c',
  'display.c',
  'manager.c',
  'input_source.c',
  'inspection.c',
  'level_store.c',
  'light_watcher.c',
  'panel.c',
  'panel_group.c',
  'roster.c',
  'senses.c',
  'settings.c',
  'status.c',
  'touch.c',
  'touch_gate.c',
)
daemon_dependencies += dependency('libevent_core', version: '>= 2.1')
