doc_folder = get_option('prefix') / get_option('datadir') / 'doc/paneld'

# The man pages refer to these.
install_data('boards.md', 'chips.md', 'input.md', 'limits.md', install_dir: doc_folder)

man_pages = []
lowdown = find_program('lowdown', native: true, required: get_option('man-pages'))
if not lowdown.found()
  subdir_done()
endif

foreach page : ['libpaneld.3', 'panelctl.1', 'paneld.8', 'paneld.conf.5']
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
