daemon_sources += files('event_loop.c', 'record.c', 'runtime_folder.c', 'states.c')
