daemon_sources += files('compositor.c', 'lossy.c', 'regions.c')
