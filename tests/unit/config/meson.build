foreach name : ['init', 'keys', 'modules', 'refusals', 'reload', 'syntax']
  unit_tests += {'config-' + name: {'sources': files(name + '.c', 'support.c')}}
endforeach
