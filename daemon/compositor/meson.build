daemon_sources += files('compositor.c', 'regions.c')
