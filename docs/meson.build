man_pages = ['libpaneld.3', 'panelctl.1', 'paneld.8', 'paneld.conf.5']

# The man pages refer to it.
install_data('limits.md', install_dir: get_option('datadir') / 'doc/paneld')

scdoc = find_program('scdoc', native: true, required: get_option('man-pages'))
if not scdoc.found()
  subdir_done()
endif

foreach page : man_pages
  custom_target(
    page,
    input: 'man' / page + '.scd',
    output: page,
    command: scdoc,
    feed: true,
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
  )
endforeach
