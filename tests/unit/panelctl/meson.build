panelctl_unit = {'dependencies': panelctl_parts}

unit_tests += {
  'panelctl-bitmaps': panelctl_unit + {'sources': files('bitmaps.c', 'sample.c')},
  'panelctl-scaler': panelctl_unit + {'sources': files('scaler.c')},
  'panelctl-stream': panelctl_unit + {'sources': files('stream.c'), 'suite': 'pixels'},
  'panelctl-wrap': panelctl_unit + {'sources': files('wrap.c')},
}
foreach format : ['png', 'jpeg', 'gif']
  if panelctl_features[format].found()
    unit_tests += {'panelctl-' + format: panelctl_unit + {'sources': files(format + '.c', 'sample.c')}}
  endif
endforeach
