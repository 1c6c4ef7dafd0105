# Programs that drive the real daemon through tests/support/harness.h, as name: { ... }. The source is NAME.c, with
# _ for -. An entry may give more sources, and dependencies, c_args, suite, and depends for the programs that it runs.
integration_tests = {}
integration_tests += {'doctor': {'c_args': panelctl_defines}}

heap_probe = shared_module(
  'heap-probe',
  'heap_probe.c',
  include_directories: root_include,
  dependencies: cc.find_library('dl', required: false),
  override_options: ['b_sanitize=none'],
)
integration_tests += {
  'arbitration': {'suite': 'threads'},
  'bad-clients': {},
  'resources': {'c_args': '-DHEAP_PROBE_LIBRARY="@0@"'.format(heap_probe.full_path()), 'depends': heap_probe},
  'retention': {},
  'users': {},
}
integration_tests += {'modules': {}}

panelctl_test = {
  'sources': files('panelctl_support.c'),
  'dependencies': [panelctl_parts, cc.find_library('util', required: false)],
}
foreach name : ['control', 'drawing', 'stream', 'usage']
  integration_tests += {'panelctl-' + name: panelctl_test}
endforeach
if panelctl_features['text'].found()
  integration_tests += {'panelctl-text': panelctl_test}
endif
if panelctl_features['term'].found() and panelctl_features['png'].found()
  integration_tests += {'panelctl-recipes': panelctl_test}
endif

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
    depends: [get_variable('paneld', []), get_variable('panelctl', []), entry.get('depends', [])],
    suite: ['integration', entry.get('suite', [])],
    workdir: meson.project_source_root(),
    timeout: 300,
  )
endforeach
