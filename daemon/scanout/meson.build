daemon_sources += files('orientation.c')
