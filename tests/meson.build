cmocka = dependency(
  'cmocka',
  required: get_option('tests').require(build_daemon and build_panelctl, error_message: 'the tests need both programs'),
)
if not cmocka.found()
  subdir_done()
endif

subdir('support')
subdir('unit')
subdir('integration')
subdir('fuzz')
subdir('bench')
subdir('soak')
