setup_parts = declare_dependency(
  link_with: static_library(
    'setup-parts',
    files('boot.c', 'config_txt.c', 'edit.c', 'overlays.c', 'paneld_conf.c', 'setup.c'),
    dependencies: daemon_parts,
  ),
  dependencies: daemon_parts,
)
