if not build_importer
  subdir_done()
endif

foreach name : ['forms', 'hints', 'modules', 'placement']
  unit_tests += {'import-' + name: {'sources': files(name + '.c', 'support.c'), 'dependencies': import_parts}}
endforeach

if not meson.is_cross_build()
  test(
    'import-generated',
    find_program('generated.py'),
    args: paneld_import,
    suite: 'unit',
    timeout: 300,
  )
endif
