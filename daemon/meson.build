daemon_sources = []
daemon_args = []
daemon_dependencies = [common, dependency('threads'), dependency('pixman-1')]

# From the bottom up: a part includes only those before it.
subdir('base')
subdir('board')
subdir('virtual')
subdir('link')
subdir('controller')
subdir('scanout')
subdir('policy')
subdir('compositor')
subdir('display')
subdir('server')
subdir('config')
subdir('doctor')

daemon_parts = declare_dependency(
  link_with: static_library('daemon-parts', daemon_sources, c_args: daemon_args, dependencies: daemon_dependencies),
  include_directories: include_directories('.'),
  compile_args: daemon_args,
  dependencies: daemon_dependencies,
)

paneld = executable(
  'paneld',
  files('main.c', 'options.c', 'sd_notify.c', 'service.c'),
  dependencies: daemon_parts,
  install: true,
)

foreach name : ['paneld', 'paneld-setup']
  install_data('completion/paneld.bash', rename: name, install_dir: get_option('datadir') / 'bash-completion/completions')
endforeach
install_data('completion/paneld.zsh', rename: '_paneld', install_dir: get_option('datadir') / 'zsh/site-functions')

# A program in the build tree finds the module presets through a link beside it.
link_presets = ['ln', '-sfn', meson.project_source_root() / 'config/modules']
run_command(link_presets, meson.current_build_dir() / 'paneld-modules', check: true)

# paneld-setup and its overlays are built here, so that it finds them and the presets beside itself.
dtc = find_program('dtc', native: true, required: get_option('setup'))
paneld_setup = []
if dtc.found()
  subdir('setup')
  overlays = []
  foreach name : ['paneld', 'paneld-stmpe610']
    overlays += custom_target(
      input: meson.project_source_root() / 'config/overlays' / name + '-overlay.dts',
      output: name + '.dtbo',
      command: [dtc, '--symbols', '--out-format', 'dtb', '--out', '@OUTPUT@', '@INPUT@'],
      install: true,
      install_dir: data_dir / 'overlays',
    )
  endforeach
  paneld_setup = executable('paneld-setup', 'setup/main.c', link_depends: overlays, dependencies: setup_parts, install: true)
endif
