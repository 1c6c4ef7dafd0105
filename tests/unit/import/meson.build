if not build_importer
  subdir_done()
endif

foreach name : ['forms', 'hints', 'modules', 'placement']
  unit_tests += {'import-' + name: {'sources': files(name + '.c', 'support.c'), 'dependencies': import_parts}}
endforeach
