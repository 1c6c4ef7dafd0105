# Programs that drive the real daemon through tests/support/harness.h, as name: { ... }. The source is NAME.c, with
# _ for -. An entry may give more sources, and dependencies, c_args, suite, and depends for the programs that it runs.
integration_tests = {}
integration_tests += {'daemon-manual': {}, 'daemon-reload': {'suite': 'threads'}, 'daemon-service': {}, 'daemon-start': {}}
if build_importer
  integration_tests += {'daemon-import': {'depends': paneld_import}}
endif
integration_tests += {'doctor': {'c_args': panelctl_defines}}

heap_probe = shared_module(
  'heap-probe',
  'heap_probe.c',
  include_directories: root_include,
  dependencies: cc.find_library('dl', required: false),
  # With tail calls, LeakSanitizer still recognizes what the dynamic linker allocates for good.
  override_options: ['b_sanitize=none', 'optimization=2'],
)
integration_tests += {
  'arbitration': {'suite': 'threads'},
  'bad-clients': {},
  'resources': {'c_args': '-DHEAP_PROBE_LIBRARY="@0@"'.format(heap_probe.full_path()), 'depends': heap_probe},
  'retention': {},
  'users': {},
}
integration_tests += {'modules': {}, 'mounting': {}}

panelctl_support = declare_dependency(
  link_with: static_library(
    'panelctl-support',
    files('panelctl_support.c', 'graphical/support.c'),
    dependencies: [harness, panelctl_parts],
  ),
  dependencies: [harness, panelctl_parts, cc.find_library('util', required: false)],
)
panelctl_test = {'dependencies': panelctl_support}
foreach name : ['control', 'drawing', 'input', 'stream', 'testcard', 'usage']
  integration_tests += {'panelctl-' + name: panelctl_test}
endforeach
if libevdev.found()
  fake_touch_screen = shared_module(
    'fake-touch-screen',
    'fake_touch_screen.c',
    include_directories: root_include,
    dependencies: libevdev,
    override_options: ['b_sanitize=none'],
  )
  integration_tests += {
    'panelctl-calibrate': panelctl_test + {
      'c_args': '-DFAKE_TOUCH_SCREEN="@0@"'.format(fake_touch_screen.full_path()),
      'depends': fake_touch_screen,
    },
  }
endif
if panelctl_features['wayland'].found()
  foreach name : ['desktop', 'run', 'run-processes']
    integration_tests += {'panelctl-' + name: panelctl_test}
  endforeach
endif
if panelctl_features['text'].found()
  integration_tests += {'panelctl-text': panelctl_test, 'panelctl-layout': panelctl_test}
endif
if panelctl_features['term'].found()
  integration_tests += {'panelctl-term': panelctl_test}
endif
if panelctl_features['term'].found() and panelctl_features['png'].found()
  integration_tests += {
    'panelctl-recipes': panelctl_test + {
      'c_args': '-DTEST_PYTHON="@0@"'.format(test_python_path),
      'depends': loadable_library,
    },
  }
endif
integration_tests += {'light': {'suite': 'threads'}, 'touch': {}, 'buttons': {}}
foreach name : ['areas', 'survival', 'survival-storm', 'survival-table']
  integration_tests += {name: panelctl_test}
endforeach
integration_tests += {'tearing-status': panelctl_test}

integration_tests += {'library-surfaces': {}, 'library-events': {}, 'library-restart': {}}

counted_calls = []
foreach function : ['malloc', 'calloc', 'realloc', 'strdup', 'protobuf_c_message_unpack', 'sendmsg', '__sendmsg64']
  counted_calls += '-Wl,--wrap=' + function
endforeach
integration_tests += {
  'library-cost': {'sources': libpaneld_sources, 'dependencies': declare_dependency(link_args: counted_calls)},
}

print_c_example = ['sed', '-n', '/^```c$/,/^```$/ { /^```/!p }', '@INPUT@']

manual_example = custom_target(
  input: meson.project_source_root() / 'docs/man/libpaneld.3.md',
  output: 'manual_example.c',
  command: print_c_example,
  capture: true,
)
integration_tests += {
  'examples': {
    'c_args': [
      '-DBUILD_ROOT="@0@"'.format(meson.project_build_root()),
      '-DHAVE_EXAMPLES=@0@'.format(get_option('examples').to_int()),
      '-DHAVE_CAIRO=@0@'.format((get_option('examples') and cairo.found()).to_int()),
      '-DTEST_PYTHON="@0@"'.format(test_python_path),
      panelctl_defines,
    ],
    'depends': [executable('manual-example', manual_example, dependencies: libpaneld), get_variable('examples', []), loadable_library],
  },
}

# The longest programs start first, so that none is left to run alone at the end.
longest_tests = ['panelctl-drawing', 'panelctl-layout', 'panelctl-run', 'panelctl-run-processes', 'survival']

foreach name, entry : integration_tests
  test(
    name,
    executable(
      'test-' + name,
      name.underscorify() + '.c',
      entry.get('sources', []),
      c_args: entry.get('c_args', []),
      dependencies: [harness, entry.get('dependencies', [])],
    ),
    depends: [paneld, panelctl, entry.get('depends', [])],
    suite: ['integration', entry.get('suite', [])],
    priority: name in longest_tests ? 2 : 1,
    workdir: meson.project_source_root(),
    timeout: 300,
  )
endforeach

if panelctl_features['sixel'].found() and panelctl_features['window'].found() and panelctl_features['png'].found()
  test(
    'panelctl-watch',
    test_python,
    args: files('../python/test_watch.py'),
    depends: [paneld, panelctl, loadable_library],
    suite: 'integration',
    timeout: 300,
  )
endif

if dtc.found()
  test(
    'paneld-setup',
    test_python,
    args: files('paneld_setup.py'),
    env: {'BUILD_ROOT': meson.project_build_root()},
    depends: [paneld, paneld_setup],
    suite: 'integration',
    timeout: 300,
  )
endif

if lowdown.found()
  test(
    'man-pages',
    find_program('man_pages.sh'),
    args: man_pages,
    suite: 'integration',
    workdir: meson.project_source_root(),
    timeout: 300,
  )
endif
