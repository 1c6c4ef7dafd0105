tests = get_option('tests').require(build_daemon and build_panelctl, error_message: 'the tests need both programs')
if not get_option('simulator')
  reason = 'the tests run on virtual panels, which need -Dsimulator=true'
  if tests.auto()
    message('Leaving out the tests:', reason)
  endif
  tests = tests.require(false, error_message: reason + '; or set -Dtests=disabled')
endif

cmocka = dependency('cmocka', required: tests)
if not cmocka.found()
  subdir_done()
endif

subdir('support')
subdir('unit')
subdir('python')
subdir('integration')
subdir('manual')
subdir('release')
subdir('fuzz')
subdir('bench')
subdir('soak')
