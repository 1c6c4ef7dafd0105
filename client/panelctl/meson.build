absent = dependency('', required: false)

# These features need several libraries each.
all_found = {}
foreach name, libraries : {
  'webp': [dependency('libwebp', required: get_option('webp')), dependency('libwebpdemux', required: get_option('webp'))],
  'text': [
    dependency('fcft', version: '>= 3.0', required: get_option('text')),
    dependency('fontconfig', required: get_option('text')),
    dependency('fribidi', version: '>= 1.0', required: get_option('text')),
    dependency('libutf8proc', required: get_option('text')),
    # Debian 12 puts its pkg-config file where a cross build does not look.
    cc.find_library('unibreak', has_headers: 'linebreak.h', required: get_option('text')),
  ],
}
  all_found += {name: declare_dependency(dependencies: libraries)}
  foreach library : libraries
    if not library.found()
      all_found += {name: absent}
    endif
  endforeach
endforeach

panelctl_features = {
  'png': dependency('libpng', version: '>= 1.6', required: get_option('png')),
  'jpeg': dependency('libjpeg', required: get_option('jpeg')),
  'gif': get_option('gif').allowed() ? declare_dependency() : absent,
  'webp': all_found['webp'],
  'text': all_found['text'],
  'json': dependency('libcjson', required: get_option('json')),
}
term = get_option('term').require(panelctl_features['text'].found(), error_message: 'term needs text')
term_libraries = [dependency('vterm', required: term), dependency('xkbcommon', required: term), dependency('libevdev', required: term)]
has_term = term_libraries[0].found() and term_libraries[1].found() and term_libraries[2].found()
panelctl_features += {
  'term': has_term ? declare_dependency(dependencies: term_libraries) : absent,
  'thai': dependency(
    'libthai',
    version: '>= 0.1.25',
    required: get_option('thai').require(panelctl_features['text'].found(), error_message: 'thai needs text'),
  ),
}

# Only their headers are used here. watch loads each library when it needs it.
foreach name, library : {'sixel': 'libsixel', 'window': 'x11'}
  panelctl_features += {name: dependency(library, required: get_option(name)).partial_dependency(compile_args: true)}
endforeach

wayland_client = dependency('wayland-client', version: '>= 1.15', required: get_option('wayland'))
key_names = dependency('libevdev', required: get_option('wayland'))
if wayland_client.found() and key_names.found() and find_program('wayland-scanner', native: true, required: get_option('wayland')).found()
  subdir('wayland')
  panelctl_features += {'wayland': declare_dependency(dependencies: [wayland_client, wayland_protocols, key_names, math])}
else
  wayland_sources = []
  panelctl_features += {'wayland': dependency('', required: false)}
endif

subdir('commands')

panelctl_sources = command_sources + files(
  '../../proto/socket_path.c',
  'canvas.c',
  'command.c',
  'follower.c',
  'image/bmp.c',
  'image/exif.c',
  'image/fax.c',
  'image/fit.c',
  'image/image.c',
  'image/other_formats.c',
  'image/pnm.c',
  'image/scaler.c',
  'image/viewport.c',
  'invocation.c',
  'options.c',
  'paint.c',
  'process.c',
  'watch/controls.c',
  'watch/graphics.c',
  'stream/frame_diff.c',
  'stream/raw_format.c',
  'text/tiny_font.c',
)
panelctl_feature_sources = {
  'png': files('image/png.c', 'image/png_writer.c'),
  'jpeg': files('image/jpeg.c'),
  'gif': files('image/gif.c'),
  'webp': files('image/webp.c'),
  'text': files('text/coverage.c', 'text/font.c', 'text/glyph_line.c', 'text/paragraph.c', 'text/typesetter.c', 'text/wrap.c'),
  'thai': [],
  'sixel': [],
  'window': files('watch/window.c'),
  'term': files('term/box_drawing.c', 'term/escape_filter.c', 'term/keymap.c', 'term/screen.c'),
  'json': files('json.c'),
  'wayland': wayland_sources,
}

panelctl_dependencies = [common, libpaneld, dependency('pixman-1'), dependency('threads'), cc.find_library('dl', required: false)]
panelctl_defines = []
foreach name, library : panelctl_features
  panelctl_defines += '-DHAVE_@0@=@1@'.format(name.to_upper(), library.found().to_int())
  if library.found()
    panelctl_dependencies += library
    panelctl_sources += panelctl_feature_sources[name]
  endif
endforeach
if has_term or panelctl_features['wayland'].found()
  panelctl_sources += files('keys.c')
endif
if not panelctl_features['json'].found()
  panelctl_sources += files('json_absent.c')
endif

panelctl_base = declare_dependency(
  compile_args: panelctl_defines,
  include_directories: include_directories('..'),
  dependencies: panelctl_dependencies,
)
panelctl_parts = declare_dependency(
  link_with: static_library('panelctl-parts', panelctl_sources, dependencies: panelctl_base),
  dependencies: panelctl_base,
)

panelctl = executable(
  'panelctl',
  'main.c',
  dependencies: panelctl_parts,
  install: true,
  install_rpath: prefix == '/usr' ? '' : prefix / get_option('libdir'),
)

install_data('completion/panelctl.bash', rename: 'panelctl', install_dir: get_option('datadir') / 'bash-completion/completions')
install_data('completion/panelctl.zsh', rename: '_panelctl', install_dir: get_option('datadir') / 'zsh/site-functions')
