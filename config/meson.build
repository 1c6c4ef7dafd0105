meson.add_install_script('install-if-absent.sh', files('paneld.conf'), config_dir / 'paneld.conf')
install_emptydir(config_dir / 'modules')
install_subdir('modules', install_dir: data_dir)
install_subdir('examples', install_dir: get_option('datadir') / 'doc/paneld')
