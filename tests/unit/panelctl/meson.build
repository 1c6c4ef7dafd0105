panelctl_unit = {'dependencies': panelctl_parts}

unit_tests += {
  'panelctl-bitmaps': panelctl_unit + {'sources': files('bitmaps.c', 'sample.c')},
  'panelctl-scaler': panelctl_unit + {'sources': files('scaler.c')},
  'panelctl-stream': panelctl_unit + {'sources': files('stream.c'), 'suite': 'pixels'},
  'panelctl-viewport': panelctl_unit + {'sources': files('viewport.c')},
}
foreach format : ['png', 'jpeg', 'webp']
  if panelctl_features[format].found()
    unit_tests += {'panelctl-' + format: panelctl_unit + {'sources': files(format + '.c', 'sample.c')}}
  endif
endforeach
if panelctl_features['gif'].found()
  giflib = cc.find_library('gif', has_headers: 'gif_lib.h', required: get_option('tests'))
  if giflib.found()
    unit_tests += {'panelctl-gif': {'sources': files('gif.c', 'sample.c'), 'dependencies': [panelctl_parts, giflib]}}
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
