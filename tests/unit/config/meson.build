foreach name : ['keys', 'modules', 'refusals', 'syntax']
  unit_tests += {'config-' + name: {'sources': files(name + '.c', 'reading.c')}}
endforeach
