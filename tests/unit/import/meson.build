foreach name : ['forms', 'hints', 'modules', 'placement']
  unit_tests += {'import-' + name: {'sources': files(name + '.c', 'support.c')}}
endforeach
