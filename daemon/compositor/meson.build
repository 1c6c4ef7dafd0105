daemon_sources += files('compositor.c', 'coverage.c', 'damage.c', 'surface.c')
