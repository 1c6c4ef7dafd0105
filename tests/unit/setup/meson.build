if dtc.found()
  own_overlays = declare_dependency(
    compile_args: '-DOVERLAY_FOLDER="@0@"'.format(meson.project_build_root() / 'daemon'),
    sources: overlays,
  )
  unit_tests += {'setup-live': {'sources': files('live.c'), 'dependencies': [setup_parts, own_overlays]}}
endif
