unit_tests += {
  'kernels': {'sources': files('kernels.c'), 'suite': 'pixels'},
  'packer': {'sources': files('packer.c'), 'suite': 'pixels'},
  'plan': {'sources': files('plan.c'), 'suite': 'pixels'},
  'te-lock': {'sources': files('te_lock.c')},
  'timing': {'sources': files('timing.c')},
  'scrolling': {'sources': files('scrolling.c')},
  'tearing': {'sources': files('tearing.c')},
}
