daemon_sources += files('doctor.c', 'probe.c')
