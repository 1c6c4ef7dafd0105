daemon_sources += files('event_loop.c', 'states.c')
