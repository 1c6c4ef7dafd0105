# A target is NAME.c with its inputs in corpus/NAME/. Each entry may give more sources and dependencies.
fuzz_targets = {}
fuzz_targets += {'config': {}, 'module': {}}
fuzz_targets += {'init_file': {}}
if build_importer
  fuzz_targets += {'import': {'dependencies': import_parts}}
endif
fuzz_targets += {'image': {'dependencies': panelctl_parts}}
if panelctl_features['text'].found()
  fuzz_targets += {'text': {'dependencies': panelctl_parts}}
endif
fuzz_targets += {'brightness_file': {}, 'state_file': {}}
fuzz_targets += {'retained': {}, 'server': {}}
fuzz_targets += {'library': {'sources': libpaneld_sources, 'dependencies': protobuf_c}}

fuzz_driver = declare_dependency(link_args: '-fsanitize=fuzzer')
if not get_option('fuzzer')
  fuzz_driver = declare_dependency(link_whole: static_library('replay', 'replay.c', dependencies: test_support))
endif

foreach name, target : fuzz_targets
  program = executable(
    'fuzz-' + name,
    name + '.c',
    target.get('sources', []),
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
