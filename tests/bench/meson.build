benchmark('compositor', executable('bench-compositor', 'compositor.c', dependencies: daemon_parts))
benchmark(
  'cabc',
  find_program('cabc.py'),
  args: meson.project_build_root(),
  depends: [paneld, panelctl],
  timeout: 600,
)
