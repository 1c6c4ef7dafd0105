daemon_sources += files('brightness.c', 'cabc.c', 'power.c', 'settings.c')
