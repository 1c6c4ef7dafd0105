foreach name : ['forms', 'modules', 'placement']
  unit_tests += {'import-' + name: {'sources': files(name + '.c', 'support.c')}}
endforeach
