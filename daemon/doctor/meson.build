daemon_sources += files('devices.c', 'doctor.c', 'examination.c', 'panel.c')
