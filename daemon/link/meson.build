daemon_sources += files('four_wire.c', 'link.c', 'meter.c', 'qspi.c', 'three_wire.c')
