panelctl_unit = {'dependencies': panelctl_parts}
image_samples = declare_dependency(
  link_whole: static_library('image-samples', 'sample.c', dependencies: [test_support, panelctl_parts]),
  dependencies: panelctl_parts,
)

unit_tests += {
  'panelctl-bitmaps': {'sources': files('bitmaps.c'), 'dependencies': image_samples},
  'panelctl-scaler': panelctl_unit + {'sources': files('scaler.c')},
  'panelctl-stream': panelctl_unit + {'sources': files('stream.c'), 'suite': 'pixels'},
  'panelctl-viewport': panelctl_unit + {'sources': files('viewport.c')},
}
foreach format : ['png', 'jpeg', 'webp']
  if panelctl_features[format].found()
    unit_tests += {'panelctl-' + format: {'sources': files(format + '.c'), 'dependencies': image_samples}}
  endif
endforeach
if panelctl_features['gif'].found()
  giflib = cc.find_library('gif', has_headers: 'gif_lib.h', required: get_option('tests'))
  if giflib.found()
    unit_tests += {'panelctl-gif': {'sources': files('gif.c'), 'dependencies': [image_samples, giflib]}}
  endif
endif
if panelctl_features['text'].found()
  unit_tests += {
    'panelctl-unicode': panelctl_unit + {'sources': files('unicode.c')},
    'panelctl-wrap': panelctl_unit + {'sources': files('wrap.c')},
  }
endif
if panelctl_features['wayland'].found()
  wayland_server = dependency('wayland-server', required: get_option('tests'))
  if wayland_server.found()
    unit_tests += {'panelctl-capture': {'sources': files('capture.c'), 'dependencies': [panelctl_parts, wayland_server]}}
  endif
endif
