foreach name : ['init', 'inputs', 'keys', 'modules', 'one_mistake', 'presets', 'refusals', 'reload', 'syntax']
  unit_tests += {'config-' + name.replace('_', '-'): {'sources': files(name + '.c', 'support.c')}}
endforeach
