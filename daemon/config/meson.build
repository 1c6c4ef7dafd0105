daemon_sources += files(
  'config.c',
  'display_keys.c',
  'document.c',
  'draft.c',
  'draft_check.c',
  'form.c',
  'hardware_values.c',
  'modules.c',
  'problems.c',
  'server_keys.c',
  'values.c',
)
daemon_dependencies += dependency('inih')
daemon_args += [
  '-DPANELD_CONFIG_DIRECTORY="@0@"'.format(config_dir),
  '-DPANELD_DATA_DIRECTORY="@0@"'.format(data_dir),
]
