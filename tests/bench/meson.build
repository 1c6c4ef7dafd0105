benchmark('compositor', executable('bench-compositor', 'compositor.c', dependencies: daemon_parts))
benchmark(
  'cabc',
  find_program('cabc.py'),
  args: meson.project_build_root(),
  depends: [paneld, panelctl],
  timeout: 600,
)
benchmark('pixels', executable('bench-pixels', 'pixels.c', dependencies: daemon_parts))
benchmark('daemon', executable('bench-daemon', 'daemon.c', dependencies: harness), depends: paneld, timeout: 120)
benchmark(
  'limits',
  executable('bench-limits', 'limits.c', dependencies: test_support),
  workdir: meson.project_source_root(),
  timeout: 300,
)

# The system's Python, which is the one that has Debian's luma.lcd.
system_python = find_program('/usr/bin/python3', required: false, disabler: true)
replay = executable('bench-replay', 'replay.c', dependencies: test_support)
metered_paneld = executable(
  'bench-metered-daemon',
  'metered_board.c',
  objects: paneld.extract_all_objects(recursive: false),
  link_args: '-Wl,--wrap=virtual_panel_board',
  dependencies: daemon_parts,
)
# The daemon as it runs on a processor without a vector unit.
plain_paneld = executable(
  'bench-plain-daemon',
  'plain_kernels.c',
  objects: paneld.extract_all_objects(recursive: false),
  link_args: '-Wl,--wrap=kernels_best',
  dependencies: daemon_parts,
)
benchmark(
  'scenes',
  system_python,
  args: ['-B', files('compare.py'), replay, metered_paneld, panelctl, meson.current_build_dir() / 'bus-time.svg'],
  timeout: 600,
)
bus_sleeps = shared_module('bench-bus-sleeps', 'bus_sleeps.c', dependencies: cc.find_library('dl', required: false))
benchmark(
  'counts',
  system_python,
  args: ['-B', files('counts.py'), bus_sleeps.full_path(), '--build', meson.project_build_root()],
  depends: [bus_sleeps, paneld, panelctl],
  timeout: 300,
)
benchmark(
  'instructions',
  system_python,
  args: [
    ['-B', files('counts.py'), bus_sleeps.full_path(), '--build', meson.project_build_root()],
    ['--daemon', plain_paneld, '--board', 'pimoroni-display-hat-mini'],
  ],
  depends: panelctl,
  timeout: 300,
)
benchmark(
  'boards',
  system_python,
  args: ['-B', files('boards.py'), '--build', meson.project_build_root()],
  depends: [paneld, panelctl],
  timeout: 300,
)
benchmark('graphical', system_python, args: ['-B', files('graphical.py'), paneld, panelctl], timeout: 120)
benchmark(
  'python',
  test_python,
  args: [files('python_loop.py'), metered_paneld, panelctl],
  depends: loadable_library,
  timeout: 120,
)
