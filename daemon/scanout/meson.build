daemon_sources += files(
  'governor.c',
  'kernels.c',
  'mailbox.c',
  'packer.c',
  'panel_state.c',
  'plan.c',
  'presenter.c',
  'recovery.c',
  'repaint.c',
  'scan_filter.c',
  'scanline.c',
  'scanout.c',
  'schedule.c',
  'sender.c',
  'shadow.c',
  'vsync.c',
  'vsync_scanline.c',
  'vsync_te.c',
)

# 64-bit atomics are a library call on some 32-bit processors.
if not cc.links('_Atomic long long value; int main(void) { return value++; }', name: 'built-in 64-bit atomics')
  daemon_dependencies += cc.find_library('atomic')
endif

# Only the vector code is built for the vector unit. It is chosen at run time, where the processor has one.
vector_units = {
  'x86': ['ssse3', ['-mssse3']],
  'x86_64': ['ssse3', ['-mssse3']],
  'aarch64': ['neon', []],
  'arm': ['neon', ['-march=armv7-a', '-mfpu=neon']],
}
if host_machine.cpu_family() in vector_units and host_machine.endian() == 'little'
  vector_unit = vector_units[host_machine.cpu_family()][0]
  vector_args = vector_units[host_machine.cpu_family()][1]
  vector_header = vector_unit == 'neon' ? 'arm_neon.h' : 'tmmintrin.h'
  if cc.check_header(vector_header, args: vector_args + '-Werror')
    daemon_args += '-DHAVE_' + vector_unit.to_upper()
    daemon_dependencies += declare_dependency(
      link_with: static_library(
        'kernels-' + vector_unit,
        'kernels_' + vector_unit + '.c',
        c_args: vector_args,
        include_directories: include_directories('..'),
      ),
    )
  endif
endif
