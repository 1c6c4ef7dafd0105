wayland_scanner = find_program('wayland-scanner', native: true)
wayland_header = custom_target(
  input: 'protocols.xml',
  output: 'protocols.h',
  command: [wayland_scanner, 'client-header', '@INPUT@', '@OUTPUT@'],
)
wayland_code = custom_target(
  input: 'protocols.xml',
  output: 'protocols.c',
  command: [wayland_scanner, 'private-code', '@INPUT@', '@OUTPUT@'],
)

# Generated code is not held to the project's warnings.
wayland_protocols = declare_dependency(
  sources: wayland_header,
  link_with: static_library('wayland-protocols', wayland_code, dependencies: wayland_client),
)

wayland_sources = files(
  'capture.c',
  'compositor.c',
  'mirror.c',
  'supervisor.c',
  'sway.c',
  'virtual_input.c',
)
