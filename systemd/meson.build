# udev and systemd look in PREFIX/lib, whatever libdir is.
install_data('60-paneld.rules', install_dir: 'lib/udev/rules.d')

if get_option('systemd').allowed()
  unit_dir = 'lib/systemd/system'
  foreach unit : ['paneld.service', 'paneld-sleep.service']
    configure_file(
      input: unit + '.in',
      output: unit,
      configuration: {'bindir': prefix / get_option('bindir')},
      install_dir: unit_dir,
    )
  endforeach
  install_data('paneld.socket', install_dir: unit_dir)
  install_data('sysusers.conf', rename: 'paneld.conf', install_dir: 'lib/sysusers.d')
endif
