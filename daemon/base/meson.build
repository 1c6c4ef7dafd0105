daemon_sources += files('event_loop.c', 'runtime_folder.c', 'states.c')
