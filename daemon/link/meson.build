daemon_sources += files('four_wire.c', 'link.c', 'meter.c', 'qspi.c', 'rows.c', 'three_wire.c')
