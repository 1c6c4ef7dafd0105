unit_tests += {'doctor-probe': {'sources': files('probe.c')}}
