# SPDX-License-Identifier: MIT
"""A blue GTK list with rows of 40 pixels, of which row 6 is green. It prints each row that is clicked.

An argument is the name by which the compositor knows the program.
"""

import sys

import gi

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0"})
from gi.repository import Gdk, GLib, Gtk  # noqa: E402

GLib.set_prgname(sys.argv[-1])
style = Gtk.CssProvider()
style.load_from_data(b"row { background: #0000ff; outline: none; } row:nth-child(7) { background: #00ff00; }")
Gtk.StyleContext.add_provider_for_screen(Gdk.Screen.get_default(), style, Gtk.STYLE_PROVIDER_PRIORITY_USER)

rows = Gtk.ListBox()
for _ in range(60):
    rows.add(Gtk.ListBoxRow(height_request=40))
rows.connect("row-activated", lambda _, row: print("row", row.get_index(), flush=True))
area = Gtk.ScrolledWindow(child=rows, vscrollbar_policy=Gtk.PolicyType.EXTERNAL)
Gtk.Window(child=area).show_all()
Gtk.main()
