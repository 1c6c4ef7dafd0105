daemon_sources += files('states.c')
