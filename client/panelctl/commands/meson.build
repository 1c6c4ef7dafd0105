# The table of commands, in the order of the help. Each line names a command, and the file that defines
# `const struct command command_NAME`. A new command needs its file and a line here; fill.c is a short example.
command_table = {
  'status': 'status.c',
  'list': 'status.c',
  'events': 'events.c',
  'input': 'input.c',
  'show': 'show.c',
  'text': 'text.c',
  'fill': 'fill.c',
  'progress': 'progress.c',
  'testcard': 'testcard.c',
  'stream': 'stream.c',
  'term': 'term.c',
  'run': 'run.c',
  'desktop': 'desktop.c',
  'set': 'surfaces.c',
  'remove': 'surfaces.c',
  'clear': 'surfaces.c',
  'screenshot': 'screenshot.c',
  'watch': 'watch.c',
  'brightness': 'control.c',
  'cabc': 'control.c',
  'power': 'control.c',
  'wake': 'control.c',
  'inhibit': 'inhibit.c',
  'reinit': 'control.c',
  'doctor': 'doctor.c',
  'suspend': 'control.c',
  'resume': 'control.c',
  'touch': 'inject.c',
  'press': 'inject.c',
  'fault': 'inject.c',
  'help': '../help.c',
}

command_files = []
command_entries = []
foreach name, file : command_table
  command_entries += 'ENTRY(@0@)'.format(name)
  if file not in command_files
    command_files += file
  endif
endforeach

command_sources = files(command_files)
configure_file(output: 'table.h', configuration: {'FOR_EACH_COMMAND(ENTRY)': ' '.join(command_entries)})
