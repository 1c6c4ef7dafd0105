import_sources = files(
  'calls.c',
  'declarations.c',
  'expression.c',
  'fbtft.c',
  'functions.c',
  'hints.c',
  'import.c',
  'listing.c',
  'module.c',
  'module_text.c',
  'names.c',
  'operators.c',
  'preprocessor.c',
  'properties.c',
  'sequence.c',
  'source.c',
  'statements.c',
  'tables.c',
  'tokens.c',
  'value.c',
  'variables.c',
)

# The importer checks a sequence against the daemon's own tables of the chips.
import_parts = declare_dependency(
  link_with: static_library('import-parts', import_sources, dependencies: daemon_parts),
  dependencies: daemon_parts,
)

paneld_import = executable('paneld-import', 'main.c', dependencies: import_parts, install: true)

# paneld --import looks for the importer beside itself, in the build tree too.
run_command('ln', '-sfn', '../import/paneld-import', meson.project_build_root() / 'daemon/paneld-import', check: true)
