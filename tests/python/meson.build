# ctypes needs a shared library, so a static build makes one for these tests alone.
if get_option('default_library') == 'static'
  loadable_library = shared_module(
    'paneld-loadable',
    meson.project_source_root() / 'client/lib/libpaneld.c',
    proto_generated,
    include_directories: root_include,
    dependencies: protobuf_c,
  )
elif get_option('default_library') == 'both'
  loadable_library = libpaneld_library.get_shared_lib()
else
  loadable_library = libpaneld_library
endif

configure_file(
  input: 'python.sh.in',
  output: 'python.sh',
  configuration: {
    'LIBRARY': loadable_library.full_path(),
    'SOURCE': meson.project_source_root(),
    'BUILD': meson.project_build_root(),
  },
)
test_python_path = meson.current_build_dir() / 'python.sh'
test_python = find_program(test_python_path)

python_tests = {
  'control': [],
  'drawing': [],
  'events': 'threads',
  'examples': [],
  'interface': [],
  'lifetime': 'threads',
  'luma': [],
  'vendor': [],
}
foreach name, suite : python_tests
  test(
    'python-' + name,
    test_python,
    args: ['-W', 'error::ResourceWarning', files('test_@0@.py'.format(name))],
    depends: [paneld, loadable_library],
    suite: ['integration', 'python', suite],
    priority: 1,
    timeout: 300,
  )
endforeach
