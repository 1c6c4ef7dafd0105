daemon_sources += files('doctor.c', 'host.c', 'probe.c', 'read_wire.c')
