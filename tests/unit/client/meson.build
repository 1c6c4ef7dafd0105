unit_tests += {'framing': {'sources': files('framing.c'), 'dependencies': proto}}
unit_tests += {
  'library-shared-buffer': {
    'sources': files('shared_buffer.c'),
    'dependencies': [libpaneld, proto, dependency('threads')],
  },
}

if not meson.is_cross_build()
  libraries = [libpaneld_library]
  if get_option('default_library') == 'both'
    libraries = [libpaneld_library.get_shared_lib(), libpaneld_library.get_static_lib()]
  endif
  test('library-interface', find_program('interface.sh'), args: [libpaneld_header, libraries], suite: 'unit')
endif
