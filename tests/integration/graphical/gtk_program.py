# SPDX-License-Identifier: MIT
"""A blue GTK window with a green top left quarter. It marks each click in red, and prints its input.

With the argument "animate", it draws as often as the compositor asks, and prints a dot for each frame.
"""

import sys

import gi

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0"})
from gi.repository import Gdk, Gtk  # noqa: E402

STYLE = b"""
window { background: #0000ff linear-gradient(#00ff00, #00ff00) no-repeat 0 0 / 50% 50%; }
box { background: #ff0000; }
"""


def on_press(_, event):
    if event.type != Gdk.EventType.BUTTON_PRESS:  # a double click comes as a further event
        return
    canvas.move(mark, int(event.x) - 10, int(event.y) - 10)
    mark.show()
    print("down", int(event.x), int(event.y), flush=True)


def on_key(_, event, verb):
    control = "ctrl+" if event.state & Gdk.ModifierType.CONTROL_MASK else ""
    print(verb, control + Gdk.keyval_name(event.keyval), flush=True)


def on_tick(_, clock):
    canvas.move(mark, clock.get_frame_counter() % 200, 0)
    mark.show()
    print(".", end="", flush=True)
    return True


style = Gtk.CssProvider()
style.load_from_data(STYLE)
Gtk.StyleContext.add_provider_for_screen(Gdk.Screen.get_default(), style, Gtk.STYLE_PROVIDER_PRIORITY_USER)

mark = Gtk.Box(width_request=20, height_request=20, no_show_all=True)
canvas = Gtk.Layout()
canvas.put(mark, 0, 0)
area = Gtk.EventBox(child=canvas)
area.connect("button-press-event", on_press)
area.connect("button-release-event", lambda _, event: print("up", int(event.x), int(event.y), flush=True))
window = Gtk.Window(child=area)
window.connect("key-press-event", on_key, "pressed")
window.connect("key-release-event", on_key, "released")
if "animate" in sys.argv:
    window.add_tick_callback(on_tick)
window.show_all()
Gtk.main()
