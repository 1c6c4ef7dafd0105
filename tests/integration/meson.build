# Programs that drive the real daemon through tests/support/harness.h, as name: { ... }. The source is NAME.c, with
# _ for -. An entry may give more sources, and dependencies, c_args, suite, and depends for the programs that it runs.
integration_tests = {}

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
