raw_driver = declare_dependency(link_whole: static_library('raw-driver', 'raw_driver.c', dependencies: test_support))

unit_tests += {
  'all-chips': {'sources': files('all_chips.c')},
  'field-cases': {'sources': files('field_cases.c')},
  'recovery': {'sources': files('recovery.c')},
  'repaint': {'sources': files('repaint.c')},
  'virtual-glass': {'sources': files('glass.c'), 'dependencies': raw_driver},
  'virtual-host': {'sources': files('host.c'), 'dependencies': raw_driver},
  'wrong-drivers': {'sources': files('wrong_drivers.c'), 'dependencies': raw_driver},
}

# The system's Python is the one that has Debian's luma.lcd.
luma_python = find_program('/usr/bin/python3', required: false)
if luma_python.found() and run_command(luma_python, '-c', 'import luma.lcd', check: false).returncode() == 0
  unit_tests += {'luma-replay': {'sources': files('luma_replay.c'), 'dependencies': raw_driver}}
else
  warning('Leaving out the test luma-replay, which needs python3-luma.lcd')
endif
