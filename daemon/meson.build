daemon_sources = []
daemon_args = []
daemon_dependencies = [common, dependency('threads'), dependency('pixman-1')]

# From the bottom up: a part includes only those before it.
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

daemon_parts = declare_dependency(
  link_with: static_library('daemon-parts', daemon_sources, c_args: daemon_args, dependencies: daemon_dependencies),
  include_directories: include_directories('.'),
  compile_args: daemon_args,
  dependencies: daemon_dependencies,
)
