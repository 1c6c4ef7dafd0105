# Each folder adds programs, as name: { sources, and optionally dependencies and suite }.
unit_tests = {}

subdir('common')
subdir('base')
subdir('board')
subdir('virtual')
subdir('link')
subdir('controller')
subdir('scanout')
subdir('policy')
subdir('compositor')
subdir('display')
subdir('server')
subdir('config')
subdir('import')
subdir('doctor')
subdir('setup')
subdir('client')
subdir('panelctl')

foreach name, unit : unit_tests
  test(
    name,
    executable('test-' + name, unit['sources'], dependencies: [test_support, unit.get('dependencies', [])]),
    suite: ['unit', unit.get('suite', [])],
    workdir: meson.project_source_root(),
    timeout: 300,
  )
endforeach
