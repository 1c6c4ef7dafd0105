spidev_logger = shared_module(
  'spidev-logger',
  'spidev_logger.c',
  dependencies: cc.find_library('dl', required: false),
  override_options: ['b_sanitize=none'],
)

# The released files and commands use these optional features.
if panelctl_features['json'].found() and panelctl_features['png'].found() and libevdev.found()
  foreach version : ['1.0.0', '1.1.0']
    test(
      'release-' + version,
      files('check.py'),
      args: [meson.project_build_root(), spidev_logger.full_path(), meson.current_source_dir() / version],
      env: {'PYTHONDONTWRITEBYTECODE': '1'},
      depends: [paneld, panelctl, spidev_logger],
      suite: 'integration',
      priority: 2,
      timeout: 300,
    )
  endforeach
endif
