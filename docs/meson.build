doc_folder = get_option('prefix') / get_option('datadir') / 'doc/paneld'

# The whole manual, so that the links between its pages work. The man pages refer to it.
install_subdir(
  '.',
  exclude_files: ['meson.build', 'man/to-roff.sh'],
  install_dir: doc_folder,
  strip_directory: true,
)

man_pages = []
lowdown = find_program('lowdown', native: true, required: get_option('man-pages'))
if not lowdown.found()
  subdir_done()
endif

foreach page : ['libpaneld.3', 'panelctl.1', 'paneld.8', 'paneld.conf.5', 'paneld-import.1', 'paneld-setup.8']
  man_pages += custom_target(
    page,
    input: 'man' / page + '.md',
    output: page,
    command: [files('man/to-roff.sh'), lowdown.full_path(), meson.project_version(), doc_folder, '@INPUT@'],
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
  )
endforeach
