unit_tests += {'time': {'sources': files('time.c'), 'suite': 'time'}}
if libgpiod.version().version_compare('< 2')
  unit_tests += {'gpiod1-time': {'sources': files('gpiod1_time.c'), 'suite': 'time'}}
endif
