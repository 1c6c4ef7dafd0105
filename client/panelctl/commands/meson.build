# The table of commands, in the groups and the order of the help. Each line names a command, and the file that defines
# `const struct command command_NAME`. A new command needs its file and a line here; fill.c is a short example.
command_table = {
  'Draw': {
    'show': 'show.c',
    'text': 'text.c',
    'fill': 'fill.c',
    'progress': 'progress.c',
    'testcard': 'testcard.c',
  },
  'Show programs and video': {
    'stream': 'stream.c',
    'term': 'term.c',
    'run': 'run.c',
    'desktop': 'desktop.c',
  },
  'Arrange what is drawn': {
    'list': 'status.c',
    'set': 'surfaces.c',
    'remove': 'surfaces.c',
    'clear': 'surfaces.c',
  },
  'Observe': {
    'status': 'status.c',
    'screenshot': 'screenshot.c',
    'watch': 'watch.c',
    'events': 'events.c',
    'input': 'input.c',
  },
  'Light and power': {
    'brightness': 'control.c',
    'cabc': 'control.c',
    'power': 'control.c',
    'wake': 'control.c',
    'inhibit': 'inhibit.c',
    'suspend': 'control.c',
    'resume': 'control.c',
  },
  'Act on a virtual panel': {
    'touch': 'inject.c',
    'press': 'inject.c',
    'fault': 'inject.c',
  },
  'Set up and repair': {
    'doctor': 'doctor.c',
    'calibrate': 'calibrate.c',
    'reinit': 'control.c',
    'help': '../help.c',
  },
}

command_files = []
command_entries = []
foreach group, members : command_table
  foreach name, file : members
    command_entries += 'ENTRY(@0@, "@1@")'.format(name, group)
    if file not in command_files
      command_files += file
    endif
  endforeach
endforeach

command_sources = files(command_files)
configure_file(output: 'table.h', configuration: {'FOR_EACH_COMMAND(ENTRY)': ' '.join(command_entries)})
