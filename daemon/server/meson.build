daemon_sources += files(
  'acceptor.c',
  'access.c',
  'buffer.c',
  'client.c',
  'draw_time.c',
  'input.c',
  'listener.c',
  'notify.c',
  'output.c',
  'persist.c',
  'request.c',
  'request_surface.c',
  'server.c',
  'surface.c',
)
daemon_dependencies += proto
