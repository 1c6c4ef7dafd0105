examples = [
  executable('badge', 'badge.c', dependencies: libpaneld),
  executable('sketch', 'sketch.c', dependencies: [libpaneld, math]),
]

cairo = dependency('cairo', required: get_option('cairo'))
if cairo.found()
  examples += [
    executable('gauge', 'gauge.c', dependencies: [libpaneld, cairo, math]),
    executable('demo-art', 'demo_art.c', dependencies: [cairo, math]),
  ]
endif
