config_support = declare_dependency(link_whole: static_library('config-support', 'support.c', dependencies: test_support))

foreach name : ['init', 'inputs', 'keys', 'modules', 'one_mistake', 'presets', 'refusals', 'reload', 'syntax']
  unit_tests += {'config-' + name.replace('_', '-'): {'sources': files(name + '.c'), 'dependencies': config_support}}
endforeach
