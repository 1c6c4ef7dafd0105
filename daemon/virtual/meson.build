if not get_option('simulator')
  daemon_sources += files('disabled.c')
  subdir_done()
endif

daemon_sources += files(
  'commands.c',
  'host.c',
  'memory.c',
  'model.c',
  'models/gc9403.c',
  'models/gc9a01.c',
  'models/ili9341.c',
  'models/ili9486.c',
  'models/mipi_dbi.c',
  'models/nv3007.c',
  'models/st7732.c',
  'models/st7735.c',
  'models/st7787.c',
  'models/st7789.c',
  'models/st7796s.c',
  'virtual_chip.c',
  'virtual_panel.c',
  'virtual_scan.c',
  'wire.c',
)
