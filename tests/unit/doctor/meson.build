unit_tests += {
  'doctor-host': {'sources': files('host.c')},
  'doctor-probe': {'sources': files('probe.c')},
  'doctor-read-wire': {'sources': files('read_wire.c')},
}
