project(
  'paneld',
  'c',
  version: '1.2.0',
  license: 'MIT',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=debugoptimized', 'default_library=both'],
)

cc = meson.get_compiler('c')

prefix = get_option('prefix')
config_dir = (prefix == '/usr' ? '/etc' : prefix / get_option('sysconfdir')) / 'paneld'
data_dir = prefix / get_option('datadir') / 'paneld'

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DPANELD_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wcast-qual',
    '-Wformat=2',
    '-Wimplicit-fallthrough',
    '-Wmissing-prototypes',
    '-Wold-style-definition',
    '-Wpointer-arith',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
    '-Wwrite-strings',
  ),
  language: 'c',
)

# Times after 2038, where the toolchain's time_t has 32 bits and its C library has a wider one to offer. The system's
# other libraries follow the toolchain, so daemon/base/library_time.h undoes this where a time crosses to them.
wide_time = ['-D_FILE_OFFSET_BITS=64', '-D_TIME_BITS=64']
if cc.sizeof('time_t', prefix: '#include <time.h>') < cc.sizeof('time_t', prefix: '#include <time.h>', args: wide_time)
  add_project_arguments(wide_time, '-DPANELD_WIDENS_TIME', language: 'c')
endif

root_include = include_directories('.')
math = cc.find_library('m', required: false)

# As a subproject, paneld is its library and nothing else.
build_daemon = get_option('daemon') and not meson.is_subproject()
build_importer = get_option('importer') and build_daemon
build_panelctl = get_option('panelctl') and not meson.is_subproject()

subdir('proto')
subdir('client/lib')

if not meson.is_subproject()
  subdir('common')
  if build_daemon
    subdir('daemon')
    subdir('config')
    subdir('systemd')
  endif
  if build_importer
    subdir('import')
  endif
  if build_panelctl
    subdir('client/panelctl')
  endif
  if get_option('examples')
    subdir('client/examples')
  endif
  subdir('docs')
  subdir('tests')
endif
