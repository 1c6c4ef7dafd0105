unit_tests += {
  'kernels': {'sources': files('kernels.c'), 'suite': 'pixels'},
  'packer': {'sources': files('packer.c'), 'suite': 'pixels'},
  'plan': {'sources': files('plan.c'), 'suite': 'pixels'},
  'mailbox': {
    'sources': files('mailbox.c'),
    'dependencies': declare_dependency(link_args: '-Wl,--wrap=packer_pack'),
  },
  'schedule': {'sources': files('schedule.c')},
  'vsync-te': {'sources': files('vsync_te.c')},
  'vsync-scanline': {'sources': files('vsync_scanline.c')},
  'host-traits': {'sources': files('host_traits.c')},
  'timing': {'sources': files('timing.c')},
  'scrolling': {'sources': files('scrolling.c')},
  'fresh-frames': {'sources': files('fresh_frames.c')},
  'tearing': {'sources': files('tearing.c')},
}
