# A target is NAME.c with its inputs in corpus/NAME/. Each entry may give more sources, dependencies and c_args,
# another main source, and the functions that the target wraps.
fuzz_targets = {}
fuzz_targets += {'config': {'wraps': ['suggestion_consider']}, 'module': {}}
fuzz_targets += {'init_file': {}}
if build_importer
  fuzz_targets += {'import': {'dependencies': import_parts}}
endif
image_target = {'main': 'image.c', 'dependencies': panelctl_parts, 'wraps': ['image_check_size', 'image_check_total']}
foreach name, signature : {'image': '', 'gif': 'GIF8', 'bmp': 'B', 'webp': 'RIFF', 'pnm': 'P'}
  fuzz_targets += {name: image_target + {'c_args': '-DSIGNATURE="@0@"'.format(signature)}}
endforeach
if panelctl_features['term'].found()
  fuzz_targets += {
    'term': {
      'dependencies': panelctl_parts,
      'wraps': ['vterm_new', 'font_cache_new', 'font_cache_free', 'font_glyph', 'coverage_check_character'],
    },
  }
endif
if panelctl_features['text'].found()
  fuzz_targets += {'text': {'dependencies': panelctl_parts, 'wraps': ['th_brk_new', 'th_brk_delete']}}
endif
fuzz_targets += {'brightness_file': {}, 'state_file': {}}
fuzz_targets += {'retained': {}, 'server': {}}
fuzz_targets += {'library': {'sources': libpaneld_sources, 'dependencies': protobuf_c}}

fuzz_driver = declare_dependency(link_args: '-fsanitize=fuzzer')
if not get_option('fuzzer')
  fuzz_driver = declare_dependency(link_whole: static_library('replay', 'replay.c', dependencies: test_support))
endif

foreach name, target : fuzz_targets
  link_args = []
  foreach function : target.get('wraps', [])
    link_args += '-Wl,--wrap=' + function
  endforeach
  program = executable(
    'fuzz-' + name,
    target.get('main', name + '.c'),
    target.get('sources', []),
    c_args: target.get('c_args', []),
    link_args: link_args,
    dependencies: [test_support, fuzz_driver, target.get('dependencies', [])],
  )
  if not get_option('fuzzer')
    test(
      'replay-' + name,
      program,
      args: 'tests/fuzz/corpus' / name,
      suite: 'fuzz',
      workdir: meson.project_source_root(),
      timeout: 300,
    )
  endif
endforeach
