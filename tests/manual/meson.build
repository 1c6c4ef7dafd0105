# The pages use every one of these features.
foreach feature : ['png', 'text', 'wayland']
  if not panelctl_features[feature].found()
    subdir_done()
  endif
endforeach

if not dtc.found()
  subdir_done()
endif

foreach page : ['guide', 'readme']
  test(
    page,
    test_python,
    args: files('test_@0@.py'.format(page)),
    env: {'BUILD_ROOT': meson.project_build_root(), 'SANITIZE': get_option('b_sanitize')},
    depends: [paneld, paneld_setup, panelctl, loadable_library],
    suite: ['integration', 'manual'],
    priority: 2,
    timeout: 300,
  )
endforeach
