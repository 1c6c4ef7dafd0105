daemon_sources += files(
  'config.c',
  'display.c',
  'display_checks.c',
  'ini.c',
  'init.c',
  'input_checks.c',
  'inputs.c',
  'keys.c',
  'modules.c',
  'source.c',
  'values.c',
)
daemon_args += [
  '-DPANELD_CONFIG_DIRECTORY="@0@"'.format(config_dir),
  '-DPANELD_DATA_DIRECTORY="@0@"'.format(data_dir),
]
